"""The arithmetic of record: mpmath, at any precision."""
