"""Results say what is true, first, and survive a round trip."""

import copy
import pickle
import re
from decimal import Decimal
from fractions import Fraction
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from mpmath import iv
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import from_man_exp, to_rational
from scipy.optimize import OptimizeResult

from scipy_ext._protocol.outward import round_down, round_interval, round_outward, round_up
from scipy_ext._protocol.result import Result

floats = st.floats(allow_nan=False, allow_infinity=False)


def proof(lower, upper, **fields):
    return Result({"success": True, "lower_bound": lower, "upper_bound": upper, **fields})


def pi_to(digits):
    context = MPIntervalContext()
    context.dps = digits
    return +context.pi


def encloses(texts, lower, upper):
    return Fraction(texts[0]) <= Fraction(lower) and Fraction(upper) <= Fraction(texts[1])


def test_the_checker_catches_rounding_to_nearest():
    assert not encloses((repr(0.1), repr(0.1)), 0.1, 0.1)


@given(floats, st.integers(1, 20))
@example(5e-324, 3)
@example(-0.0, 3)
def test_rounding_is_directed_and_tight(value, digits):
    down, up = round_down(value, digits), round_up(value, digits)
    assert encloses((down, up), value, value)
    assert Fraction(up) - Fraction(down) <= abs(Fraction(value)) / 10 ** (digits - 1)


@given(floats, floats)
@example(0.1, 0.1)
@example(-1.0316284534898774, -1.0316284534898772)
def test_every_printed_bound_and_box_is_outward(a, b):
    lower, upper = sorted((a, b))
    result = proof(
        lower, upper, enclosure=iv.mpf([lower, upper]), boxes=np.array([[[lower, upper]]])
    )
    text = repr(result)
    pairs = re.findall(r"(\S+) <= global minimum <= (\S+)", text)
    pairs += re.findall(r"lower_bound: (\S+)\nupper_bound: (\S+)", text)
    pairs += re.findall(r"\[(\S+), (\S+)\]", text)
    assert len(pairs) == 4
    assert all(encloses(pair, lower, upper) for pair in pairs)
    assert all(end in result._repr_html_() for pair in pairs for end in pair)


@given(st.integers(-(2**500), 2**500), st.integers(0, 9), st.integers(-900, 900))
def test_long_intervals_print_outward(mantissa, width, exponent):
    ends = from_man_exp(mantissa, exponent), from_man_exp(mantissa + width, exponent)
    exact = [Fraction(*map(int, to_rational(end))) for end in ends]
    assert encloses(round_interval(iv.make_mpf(ends)), *exact)


def test_an_enclosure_prints_at_its_own_precision():
    headline = repr(proof(3.14, 3.15, enclosure=pi_to(120))).splitlines()[0]
    lower, upper = re.findall(r"3\.\d+", headline)
    assert 0 < Fraction(upper) - Fraction(lower) < Fraction(1, 10**119)


def test_extreme_ends():
    assert round_outward(-np.inf, np.inf) == ("-inf", "inf")
    assert round_interval(iv.mpf(["-inf", 0])) == ("-inf", "0")
    huge, tiny = iv.mpf(2) ** 10**12, iv.mpf(2) ** -(10**12)
    assert Decimal(round_interval(huge)[0]).is_finite() and round_interval(huge)[1] == "inf"
    assert Decimal(round_interval(-tiny)[0]) < 0 and round_interval(-tiny)[1] == "0"


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))]
)
@pytest.mark.parametrize("enclosure", [pi_to(150), iv.mpf(["-inf", 0]), iv.mpf([1, "inf"])])
def test_round_trips_are_exact(clone, enclosure):
    result = proof(3.0, 4.0, enclosure=enclosure, x=np.arange(2.0))
    twin = clone(result)
    assert type(twin) is Result and isinstance(twin, OptimizeResult)
    assert isinstance(twin.enclosure, iv.mpf) and twin.enclosure._mpi_ == enclosure._mpi_
    assert list(twin) == list(result) and repr(twin) == repr(result)


def test_a_multiprecision_number_stays_a_number():
    from mpmath import mp

    twin = copy.deepcopy(Result(fun=mp.mpf(1.5)))
    assert isinstance(twin.fun, mp.mpf) and "f = 1.5" in repr(twin)


@pytest.mark.parametrize(
    ("fields", "headline"),
    [
        ({"success": True, "fun": 0.5}, "Converged: f = 0.5"),
        ({"success": np.False_, "fun": np.nan}, "Not converged: f = nan"),
        ({"fun": 2.0}, "In progress: f = 2"),
        ({"success": True, "fun": 1.0, "funl": [1.0, 2.0]}, "Found 2 local minima; best f = 1"),
        ({"success": False, "funl": [1.0]}, "Not finished: 1 local minimum so far"),
        (proof(1.0, 1.5), "Proven: 1 <= global minimum <= 1.5"),
        (
            proof(-np.inf, 2.0, success=False),
            "Not finished. Proven so far: -inf <= global minimum <= 2",
        ),
        (proof(np.inf, np.inf), "Proven: there is no minimum, for no point is feasible"),
    ],
)
def test_the_verdict_comes_first(fields, headline):
    assert str(Result(fields, message="Try this.")).splitlines()[:2] == [headline, "Try this."]


def test_big_fields_are_summarised():
    big = {"x": np.ones(10**5), "hess_inv": np.eye(300), "allvecs": [np.ones(3)] * 500}
    text = repr(proof(0.0, 1.0, boxes=np.zeros((900, 2, 2)), samples=np.ones((999, 2)), **big))
    assert len(text) < 800 and "(999, 2)" in text and "894 more" in text


def test_text_in_html_stays_text():
    words = "<b>a & b</b> <!-- 'c' \"d\""
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.handle_data = texts.append
    parser.feed(Result({"message": words, words: words, "fun": words})._repr_html_())
    assert "b" not in tags and "".join(texts).count(words) == 5
