"""A progress bar for calculations that take a long time."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._engine.null.tails import Progress, Tick
from .._messages import check_flag

# With progress=None, a bar appears after this many seconds of work.
_DELAY = 2.0


def progress_bar(progress: bool | None) -> Progress:
    """Return a function that reports the progress of a job.

    With True it always shows a bar, and with False it never does. With None it shows a bar if the
    job is slow and runs in a terminal or a notebook.
    """
    if progress is not None:
        check_flag("progress", progress)

    @contextmanager
    def job(name: str, size: float) -> Iterator[Tick]:
        wanted = _interactive() if progress is None else progress
        due = time.monotonic() + (0.0 if progress else _DELAY)
        bar, done = None, 0.0

        def tick(more: float) -> None:
            nonlocal bar, done
            done += more
            if bar is None and wanted and time.monotonic() >= due:
                bar = _open(name, size, min(done, size))
            elif bar is not None:
                bar.update(min(done, size) - bar.n)

        try:
            yield tick
        finally:
            if bar is not None:
                bar.close()

    return job


def _interactive() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel") or bool(getattr(sys.stderr, "isatty", bool)())


def _open(name: str, size: float, done: float) -> Any:
    import warnings

    with warnings.catch_warnings():
        # A notebook without ipywidgets gets the text bar, and needs no warning about it.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    return tqdm(desc=name, total=size, initial=done, leave=False, bar_format=layout)
