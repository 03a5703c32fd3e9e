"""Run a study: ``python -m scipy_ext.benchmark NAME``."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
