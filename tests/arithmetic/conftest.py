import pytest


@pytest.fixture(params=["compiled", "mpmath"])
def arithmetic(request):
    return request.param
