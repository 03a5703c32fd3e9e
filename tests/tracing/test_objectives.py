"""Ordinary objectives trace unchanged, and the graph is the function."""

import pytest

from tests.tracing import objectives, structured
from tests.tracing.compare import assert_agrees

CASES = [*objectives.case, *structured.case]


@pytest.mark.parametrize("name, func, bounds, args", CASES, ids=[case[0] for case in CASES])
def test_graph_is_the_function(name, func, bounds, args):
    assert_agrees(func, bounds, args)
