"""The command line that lists and runs the studies."""

import argparse
import ast
import pkgutil
import re
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from .._protocol.options import suggestion
from . import _studies
from ._table import Table


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the studies named, or list them all. Return the exit status."""
    parser = _parser()
    options = parser.parse_args(arguments)
    known = study_names()
    for name in options.names:
        if name not in known:
            parser.error(
                f"there is no study {name!r}{suggestion(name, known)}: "
                f"choose from {', '.join(known)}."
            )
    if not options.names:
        print(Table("Studies", ["name", "what it measures"], [[n, _summary(n)] for n in known]))
        return 0
    try:
        if options.csv:
            options.csv.mkdir(parents=True, exist_ok=True)  # before the study, not after it
    except OSError as error:
        parser.error(f"--csv {options.csv} cannot be made a directory: {error.strerror}.")
    for name in options.names:
        try:
            tables = import_module(f"{_studies.__name__}.{name}").run(quick=options.quick)
        except ModuleNotFoundError as error:
            parser.exit(1, f"{name}: {error}\n")
        for number, table in enumerate(tables, 1):
            print(table.to_rst() if options.rst else f"{table}\n", flush=True)
            if options.csv:
                words = re.findall(r"[a-z0-9]+", table.title.lower())[:8]
                table.to_csv(options.csv / f"{name}-{number}-{'-'.join(words)}.csv")
    return 0


def study_names() -> list[str]:
    """Return the names of the modules in ``_studies``, but for the private ones."""
    return sorted(m.name for m in pkgutil.iter_modules(_studies.__path__) if m.name[0] != "_")


def _summary(name: str) -> str:
    """Read the docstring from the source: importing a study may need packages that are absent."""
    spec = find_spec(f"{_studies.__name__}.{name}")
    assert spec is not None and spec.origin is not None
    return (ast.get_docstring(ast.parse(Path(spec.origin).read_bytes())) or "").partition("\n")[0]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m scipy_ext.benchmark",
        description="Remake the figures in the docs. With no name, list the studies.",
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="a study to run")
    parser.add_argument("--quick", action="store_true", help="run a small sample, in seconds")
    parser.add_argument("--csv", type=Path, metavar="DIR", help="also write each table there")
    parser.add_argument("--rst", action="store_true", help="print reStructuredText tables")
    return parser
