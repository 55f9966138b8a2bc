"""Runs batches on several threads, with results that do not depend on how many."""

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
    """As ``map``. Few items are in hand at once, so memory is bounded and Ctrl-C is heard."""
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
    """A generator for each batch, which depends only on the batch's numbers and on ``rng``."""
    entropy = rng.integers(2**32, size=4).tolist()
    return lambda *key: np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=key))
