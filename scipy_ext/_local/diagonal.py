"""Diagonal inverse Hessians, which make up for variables of different sizes."""

import numpy as np

from .landscape import TINY


def starting_diagonal(x: np.ndarray, g: np.ndarray) -> np.ndarray | None:
    """Return ``x**2``, scaled, if the variables are evidently in units as unlike as their sizes.

    The evidence is that ``g * x`` is far more even than `g`. A variable that is small only by
    chance makes it less even.
    """
    known = (abs(x) > TINY) & (g != 0)
    if not known.any():
        return None
    log_x, log_g = np.log10(abs(x[known])), np.log10(abs(g[known]))
    if np.ptp(log_x) < 2 or log_g.std() - (log_g + log_x).std() < 0.75:
        return None
    # A variable at zero is given the size at which it would matter as much as the others.
    size = np.clip(10 ** np.median(log_g + log_x) / abs(g), 10 ** log_x.min(), 10 ** log_x.max())
    size[known] = abs(x[known])
    return (size / size.max()) ** 2


class DiagonalScaling:
    """Learns a diagonal inverse Hessian D, and uses it while it predicts steps better than I.

    D follows the diagonal of the BFGS update (Gilbert and Lemaréchal, 1989). That pays when the
    variables differ in scale, and does harm when the trouble lies in their coupling. So each pair
    first votes, by how nearly D maps y along s, against how nearly the identity does.
    """

    def __init__(self, base: np.ndarray | None) -> None:
        self._base = base  # if there is one, it is only rescaled
        self._D: np.ndarray | None = None
        self._votes = 0.0

    def update(self, s: np.ndarray, y: np.ndarray, sy: float) -> np.ndarray | float:
        """Return the diagonal to use after this pair, scaled so that ``y'Dy = s'y``."""
        y_squared = y * y
        if self._base is not None:
            return self._base * (sy / (self._base @ y_squared))
        scalar = float(sy / y_squared.sum())
        if self._D is None:
            self._D = np.full(s.size, scalar)
            return scalar
        B = 1 / self._D
        Bs = B * s
        yDy, sBs = self._D @ y_squared, s @ Bs
        self._votes = 0.9 * self._votes + np.log(sy / yDy * (s @ s / scalar / sBs))
        Bs *= Bs / sBs
        B -= Bs
        B *= yDy
        B += y_squared
        D = 1 / np.maximum(B, 1e-24 * B.max(), out=B)
        D *= sy / (D @ y_squared)
        if not np.isfinite(self._votes + D.max()):
            self._D, self._votes = None, 0.0
            return scalar
        self._D = D
        return D if self._votes > 1 else scalar
