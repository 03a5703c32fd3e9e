"""Pictures of results. They need matplotlib.

Each function draws on ``ax=``, or on a new figure, and returns the axes.
"""

from ._fit import fit
from ._maps import boxes, clusters
from ._traces import convergence, gap

__all__ = ["boxes", "clusters", "convergence", "fit", "gap"]
