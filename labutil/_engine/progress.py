"""Long jobs in short pieces: compiled code cannot be interrupted, so it must return often."""

import time
from collections.abc import Iterator

from labcourse.common.progress import progress_bar

CHUNK_SECONDS = 0.1


def timed_ranges(total: int, first_size: int) -> Iterator[tuple[int, int]]:
    """Cut range(total) into (first, last) pieces that each take the caller about 0.1 s."""
    first, size = 0, max(1, first_size)
    while first < total:
        last = min(total, first + size)
        began = time.perf_counter()
        yield first, last
        took = max(time.perf_counter() - began, 1e-9)
        first, size = last, max(1, int(size * min(4, CHUNK_SECONDS / took)))


def chunks(total: int, first_size: int, unit: str = "step") -> Iterator[tuple[int, int]]:
    """Like `timed_ranges`, with a progress bar."""
    if total <= first_size:
        yield 0, total
        return
    with progress_bar(total, unit) as bar:
        for first, last in timed_ranges(total, first_size):
            yield first, last
            bar.update(last - first)
