"""Read a Python function as an expression graph."""

from .errors import TraceError
from .tracer import trace, trace_vector

__all__ = ["TraceError", "trace", "trace_vector"]
