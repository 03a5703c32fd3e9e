"""Clustering multistart: the minima of a black box, and curve fits with no starting guess."""

from .fit import global_curve_fit
from .minimize import clustering, minimize_clustering

__all__ = ["clustering", "global_curve_fit", "minimize_clustering"]
