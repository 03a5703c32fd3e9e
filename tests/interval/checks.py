"""What every result of the verified search must satisfy."""

import numpy as np


def holds(boxes, point, slack=0.0):
    point = np.asarray(point, float)
    return bool(
        ((boxes[:, :, 0] - slack <= point) & (point <= boxes[:, :, 1] + slack)).all(1).any()
    )


def assert_valid(result, minimum, minimisers=(), slack=0.0):
    """`slack` allows for a reference that is itself rounded."""
    assert result.lower_bound <= minimum + slack * (1 + abs(minimum))
    assert result.upper_bound >= minimum - slack * (1 + abs(minimum))
    for point in minimisers:
        assert holds(result.boxes, point, slack**0.5 * (1 + np.abs(np.asarray(point, float))))


def assert_proves(result, minimum, minimisers=(), slack=0.0):
    assert_valid(result, minimum, minimisers, slack)
    assert result.success and result.status == 0, result.message
    assert result.upper_bound - result.lower_bound <= 1e-6 * max(1, abs(result.upper_bound))


def siam(v):
    x, y = v
    waves = np.exp(np.sin(50 * x)) + np.sin(60 * np.exp(y)) + np.sin(70 * np.sin(x))
    return waves + np.sin(np.sin(80 * y)) - np.sin(10 * (x + y)) + (x**2 + y**2) / 4


def tangled(x):
    """Hard for intervals in many variables. The minimum is 0, where every variable is 0.375."""
    z = x - 0.375
    waves = np.sin(3 * (z - np.roll(z, 1)))
    return np.sum(z * np.roll(z, 1) + 1.25 * z**2 + waves * (waves + z / 2))
