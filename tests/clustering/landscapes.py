"""Functions whose minima are known in closed form, and a wrapper that watches the calls."""

import numpy as np

# The minima of `wells` are at every pair of these, which are the stable roots of its slope.
ROOTS = np.sort(np.roots([4, 0, -8, 0.5]))[[0, 2]]
WELLS_BOX = [(-2.5, 3.0), (-3.0, 2.5)]
WELLS_MINIMA = np.array([[ROOTS[i], ROOTS[j]] for i, j in [(0, 0), (1, 0), (0, 1), (1, 1)]])


def wells(x):
    """Four wells of four depths. Products only, so that every processor gives the same bits."""
    a, b = x[0] * x[0] - 2, x[1] * x[1] - 2
    return a * a + 0.5 * x[0] + 2 * (b * b + 0.5 * x[1])


def wells_gradient(x):
    return np.array([1, 2]) * (4 * x * (x * x - 2) + 0.5)


def egg_box(x):
    """A lattice of minima on a bowl, the lowest being 0 at 0.7 in every variable."""
    z = x - 0.7
    return np.sum(z * z + 6 * (1 - np.cos(5 * z)), axis=0)


class Watched:
    """Remembers each point, and raises `error` at the call numbered `fail_at`."""

    def __init__(self, fun, fail_at=None, error=None):
        self.fun, self.fail_at, self.error = fun, fail_at, error
        self.points, self.values = [], []

    def __call__(self, x):
        if len(self.points) == self.fail_at:
            raise self.error
        self.points.append(x.copy())
        self.values.append(self.fun(x))
        return self.values[-1]


def assert_same_result(a, b):
    assert a.keys() == b.keys()
    for name in a:
        np.testing.assert_array_equal(a[name], b[name], err_msg=name)
