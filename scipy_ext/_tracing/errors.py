"""The error for code that cannot be traced."""


class TraceError(ValueError, TypeError):
    """The objective cannot be read as a formula."""
