"""The cache, the notice, other processors, and the code that comes out."""

import math
import os
import pickle
import re
import subprocess
import sys
from fractions import Fraction

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from scipy_ext._arithmetic import jit
from scipy_ext._arithmetic.compiled import kernels
from scipy_ext._arithmetic.scalar import add_down, add_up, div_down, div_up, mul_down, mul_up
from scipy_ext._tape import ops
from scipy_ext.benchmark._studies._arguments import hard_points
from tests.arithmetic.tools import evaluator


def _start(script, *args, **environment):
    return subprocess.Popen(
        [sys.executable, "-c", script, *map(str, args)],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), **environment},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def _finish(process):
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    return out.strip(), "compiling" in err


def test_the_mpmath_arithmetic_does_not_import_numba():
    script = "import sys, scipy_ext._arithmetic; print('numba' in sys.modules)"
    assert _finish(_start(script)) == ("False", False)


_MODULE = """
from numba.extending import register_jitable
from scipy_ext._arithmetic.jit import kernel

@register_jitable
def helper():
    return {}

@kernel
def shift(x):
    return x + helper()
"""


def test_the_cache_is_shared_used_and_never_stale(tmp_path):
    def start(argument):
        script = (
            f"import sys; sys.path[:0] = sys.argv[1:]; import own; print(own.shift({argument}))"
        )
        return _start(script, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))

    (tmp_path / "own.py").write_text(_MODULE.format(1))
    assert list(map(_finish, [start("1"), start("0.5")])) == [("2", True), ("1.5", True)]
    assert _finish(start("0.5")) == ("1.5", False)
    (tmp_path / "own.py").write_text(_MODULE.format(20))
    assert _finish(start("0.5")) == ("20.5", True)


def _double(x):
    return 2 * x


def test_a_change_in_any_helper_module_changes_the_entry(monkeypatch):
    before = jit._renamed(_double, "").__qualname__
    monkeypatch.setattr(jit, "_SOURCES", "edited")
    assert jit._renamed(_double, "").__qualname__ != before


def test_it_runs_with_no_folder_to_write_to(monkeypatch):
    def refuse(*args, **kwargs):
        raise PermissionError("read-only file system")

    monkeypatch.setattr(os, "makedirs", refuse)
    assert jit.kernel(_double)(4) == 8


def test_it_runs_with_a_damaged_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert jit.kernel(_double)(4) == 8
    [entry] = tmp_path.rglob("*.nbc")
    entry.write_bytes(entry.read_bytes()[:100])
    assert jit.kernel(_double)(4) == 8


def test_a_disabled_compiler_is_named(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    with pytest.raises(RuntimeError, match="NUMBA_DISABLE_JIT"):
        jit.kernel(_double)(4)


@jit.kernel
def _directed(a, b):
    return add_down(a, b), add_up(a, b), mul_down(a, b), mul_up(a, b), div_down(a, b), div_up(a, b)


_FLOATS = st.floats(allow_nan=False, allow_infinity=False)


@given(_FLOATS, _FLOATS.filter(bool))
def test_scalar_rounding_gives_the_two_neighbours(a, b):
    results, a, b = _directed(a, b), Fraction(a), Fraction(b)
    for lo, hi, exact in zip(results[::2], results[1::2], (a + b, a * b, a / b), strict=True):
        assert lo == exact == hi or lo < exact < hi == math.nextafter(lo, np.inf)


_ON_A_PLAIN_PROCESSOR = """
import pickle, sys
from pathlib import Path
from scipy_ext._tape import ops
from scipy_ext.benchmark._studies.soundness import check
from tests.arithmetic.tools import evaluator

file = Path(sys.argv[1])
cases = pickle.loads(file.read_bytes())
results = [evaluator(ops.OPERATIONS[code], "compiled")(boxes)[0] for code, boxes in cases]
file.write_bytes(pickle.dumps(results))
functions = [ops.EXP, ops.LOG, ops.COS, ops.POW]
print(sum(check(op, evaluator(op, "compiled"), 20_000, 5).misses for op in functions))
"""


def test_a_processor_without_fma_or_avx_rounds_the_same(tmp_path):
    pytest.importorskip("flint")
    rng, file = np.random.default_rng(0), tmp_path / "cases"
    algebra = [ops.ADD, ops.MUL, ops.DIV, ops.SQRT]
    cases = [(op.code, np.array([hard_points(rng, op, 20_000)] * 2)) for op in algebra]
    file.write_bytes(pickle.dumps(cases))
    process = _start(_ON_A_PLAIN_PROCESSOR, file, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    assert _finish(process)[0] == "0"
    for op, (_, boxes), there in zip(algebra, cases, pickle.loads(file.read_bytes()), strict=True):
        assert_array_equal(there, evaluator(op, "compiled")(boxes)[0])


@pytest.mark.parametrize("name", ["mul", "mul_rev", "powi", "exp", "log", "sin"])
def test_kernels_are_vector_code_without_fast_math(name, monkeypatch):
    def uncached(compiler, function, signature):
        return compiler(signature)(function)

    monkeypatch.setattr(kernels, "compile_cached", uncached)
    code = kernels._compile(name).inspect_llvm()
    assert re.search(r"(fmul|fadd|fcmp \w+) <\d+ x double>", code)
    assert not re.search(r"(fmul|fadd|fsub|fdiv) double", code)
    assert not re.search(r"\b(fast|nnan|ninf|nsz|reassoc|contract|arcp|afn)\b", code)
