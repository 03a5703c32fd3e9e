"""The public methods."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from .._protocol.options import scipy_method
from .._protocol.result import Result
from .driver import solve
from .families import BROYDEN, CONJUGATE, LIMITED


@scipy_method
def nonlinear_cg(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """nonlinear_cg."""
    return solve(CONJUGATE, fun, x0, args, jac, bounds, callback, options)


@scipy_method
def rn_cg(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """rn_cg."""
    return solve(
        CONJUGATE.member("rn_cg", beta="rn"), fun, x0, args, jac, bounds, callback, options
    )


@scipy_method
def damped_broyden(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """damped_broyden."""
    return solve(BROYDEN, fun, x0, args, jac, bounds, callback, options)


@scipy_method
def damped_bfgs(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """damped_bfgs."""
    return solve(BROYDEN.member("damped_bfgs"), fun, x0, args, jac, bounds, callback, options)


@scipy_method
def damped_dfp(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """damped_dfp."""
    return solve(
        BROYDEN.member("damped_dfp", theta="dfp"), fun, x0, args, jac, bounds, callback, options
    )


@scipy_method
def damped_bfgs_sr1(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """damped_bfgs_sr1."""
    return solve(
        BROYDEN.member("damped_bfgs_sr1", theta="bfgs/sr1"),
        fun,
        x0,
        args,
        jac,
        bounds,
        callback,
        options,
    )


@scipy_method
def damped_lbfgs(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """damped_lbfgs."""
    return solve(LIMITED, fun, x0, args, jac, bounds, callback, options)
