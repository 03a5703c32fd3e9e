"""Link names of Python, NumPy, SciPy and Matplotlib to their manuals.

intersphinx would download an inventory of each. These manuals name their pages by rule, so it is
enough to check that the object exists.
"""

import inspect
import pkgutil
import sys
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

PYTHON = "https://docs.python.org/3/library"
SCIPY = "https://docs.scipy.org/doc/scipy/reference"
RULES = {
    "numpy": "https://numpy.org/doc/stable/reference/generated/{}.html",
    "scipy": SCIPY + "/generated/{}.html",
    "matplotlib": "https://matplotlib.org/stable/api/_as_gen/{}.html",
}
EXCEPTIONS = {
    "numpy": "https://numpy.org/doc/stable/reference/",
    "numpy.random.Generator": "https://numpy.org/doc/stable/reference/random/generator.html",
    "mpmath": "https://mpmath.org/doc/current/",
    "mpmath.iv": "https://mpmath.org/doc/current/contexts.html",
    "dask.distributed.Client": "https://distributed.dask.org/en/stable/client.html",
    **{name: f"{PYTHON}/functions.html#{name}" for name in ("bool", "float", "int")},
    **{name: f"{PYTHON}/stdtypes.html#{name}" for name in ("dict", "list", "str", "tuple")},
}


def address(name: str) -> str | None:
    """Return the page that documents `name`, if it is in one of those manuals."""
    if name in EXCEPTIONS:
        return EXCEPTIONS[name]
    package, dot, _ = name.partition(".")
    # A word without a dot is more likely a parameter, such as `args`, than a module.
    if not dot or (package not in RULES and package not in sys.stdlib_module_names):
        return None
    try:
        thing = pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError):
        return None
    if package not in RULES:
        module = name if inspect.ismodule(thing) else name.rpartition(".")[0]
        return f"{PYTHON}/{module}.html#{name}"
    if inspect.ismodule(thing):
        return f"{SCIPY}/{name.removeprefix('scipy.')}.html" if package == "scipy" else None
    return RULES[package].format(name)


def link(app: Sphinx, env: Any, node: Any, text: nodes.Element) -> nodes.Element | None:
    """Resolve a reference that Sphinx could not."""
    uri = address(node["reftarget"]) if node.get("refdomain") == "py" else None
    return None if uri is None else nodes.reference("", "", text, internal=False, refuri=uri)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("missing-reference", link)
    return {"parallel_read_safe": True}
