"""The fast arithmetic: floats, eight boxes at a time, compiled by numba."""
