"""Run batches on several threads. The results do not depend on the number of threads."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int
) -> Iterator[Result]:
    """Work like ``map``, but on several threads.

    Only a few items are submitted at a time. This limits the memory, and lets Ctrl-C stop the work
    quickly.
    """
    if workers == 1:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(workers)
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) >= 2 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def streams(rng: np.random.Generator) -> Callable[..., np.random.Generator]:
    """Return a function that makes a random generator for each batch.

    The function takes the numbers that identify a batch. The generator depends only on those
    numbers and on ``rng``.
    """
    entropy = rng.integers(2**32, size=4).tolist()
    return lambda *key: np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=key))
