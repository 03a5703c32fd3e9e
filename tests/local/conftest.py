import pytest

import scipy_ext


@pytest.fixture(params=["damped_bfgs", "damped_lbfgs", "nonlinear_cg"])
def method(request):
    """One method of each family."""
    return getattr(scipy_ext, request.param)
