"""Wall-clock and CPU time together."""

import contextlib
import time
from collections.abc import Iterator


class Stopwatch:
    """Adds up the time spent while it runs."""

    def __init__(self) -> None:
        self.wall = self.cpu = 0.0

    def running(self) -> contextlib.AbstractContextManager[None]:
        return self._counting(1)

    def paused(self) -> contextlib.AbstractContextManager[None]:
        """Inside `running`, leave a stretch out."""
        return self._counting(-1)

    @contextlib.contextmanager
    def _counting(self, sign: int) -> Iterator[None]:
        wall, cpu = time.perf_counter(), time.process_time()
        try:
            yield
        finally:
            self.wall += sign * (time.perf_counter() - wall)
            self.cpu += sign * (time.process_time() - cpu)
