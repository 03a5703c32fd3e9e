"""Objectives with known answers."""

import numpy as np

START = np.array([2.5, -0.5])
BOTTOM = np.array([1.0, np.sin(1.0)])


def gully(x):
    """A winding gully, whose only stationary point is the minimum 0 at `BOTTOM`."""
    return (x[0] - 1) ** 2 + 30 * (x[1] - np.sin(x[0])) ** 2


def gully_jac(x):
    across = 60 * (x[1] - np.sin(x[0]))
    return np.array([2 * (x[0] - 1) - across * np.cos(x[0]), across])


class Quadratic:
    """``(x - c)' A (x - c) / 2``, with a random A whose eigenvalues run from 1 to `condition`."""

    def __init__(self, n, seed=0, condition=30.0):
        rng = np.random.default_rng(seed)
        Q = np.linalg.qr(rng.normal(size=(n, n)))[0]
        self.A = Q * np.geomspace(1, condition, n) @ Q.T
        self.centre, self.start = rng.normal(size=(2, n))

    def __call__(self, x):
        return (x - self.centre) @ self.jac(x) / 2

    def jac(self, x):
        return self.A @ (x - self.centre)


class Logged:
    """A function that keeps the points it was called at."""

    def __init__(self, function):
        self.function, self.points = function, []

    def __call__(self, x):
        self.points.append(x.copy())
        return self.function(x)
