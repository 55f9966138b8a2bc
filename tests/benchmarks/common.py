"""Timing, memory and Markdown tables for the benchmarks."""

import importlib.metadata
import itertools
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

SPEEDS = ["job", "peer", "sizes", "smoothrank", "the peer's time over ours"]


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def race(*jobs, rounds=9):
    """The median time of each job, run in turn after one round that warms them up."""
    times = [[seconds(job) for job in jobs] for _ in range(rounds + 1)]
    return np.median(times[1:], axis=0)


def clocked(job):
    """A timer: it runs the job, and gives its seconds."""
    return lambda: seconds(job)


def in_turns(ours, theirs):
    """The medians of two timers, in turns, so that a change in the machine's speed reaches both.

    The first turn only warms them up, unless it is slow. A peer that is absent gives None.
    """
    first = ours(), theirs()
    if first[1] is None:
        return ours(), None
    rounds = 2 if sum(first) > 3 else 5 if sum(first) > 0.3 else 15
    times = [(ours(), theirs()) for _ in range(rounds)]
    return np.median([first, *times] if rounds == 2 else times, axis=0)


def over_sizes(name, peer, sizes, timers):
    """A line of a table of speeds. `timers(size)` gives our timer and the peer's."""
    times = [in_turns(*timers(size)) for size in sizes]
    ratios = ["not installed" if b is None else times_as_fast(b / a) for a, b in times]
    ours = [duration(a) for a, _ in times]
    return name, peer, series(f"{n:,}" for n in sizes), series(ours), series(ratios)


def series(texts):
    return " / ".join(texts)


def times_as_fast(ratio):
    return f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.1f}" if ratio >= 1 else f"{ratio:.2f}"


def duration(value):
    return f"{value:.2f} s" if value >= 1 else f"{value * 1000:.3g} ms"


def show(headers, rows):
    """Print a table, each row as soon as it is measured."""
    print("\n| " + " | ".join(headers) + " |\n|" + "---|" * len(headers))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def machine(*packages):
    versions = [
        f"{name} {importlib.metadata.version(name)}"
        for name in ("numpy", "scipy", "pandas", *packages)
    ]
    python = f"Python {platform.python_version()}"
    print(", ".join([platform.machine(), f"{os.cpu_count()} CPUs", python, *versions]))


def memory(field):
    """Bytes from /proc (Linux): VmRSS is the resident size, and VmHWM its peak."""
    line = next(
        x for x in Path("/proc/self/status").read_text().splitlines() if x.startswith(field)
    )
    return int(line.split()[1]) * 1024


def measured(job):
    """The job's result, its seconds, and how far it raised the resident memory."""
    Path("/proc/self/clear_refs").write_text("5")
    before, start = memory("VmRSS"), time.perf_counter()
    result = job()
    return result, time.perf_counter() - start, memory("VmHWM") - before


def in_new_process(module, function, *arguments):
    """Call a benchmark's function where no earlier job has left memory behind."""
    code = f"import json, {module} as m; print(json.dumps(m.{function}(*{arguments!r})))"
    return json.loads(subprocess.check_output([sys.executable, "-c", code]))


def in_r(package, call, first=None):
    """Times a call inside R, on the frame `d`, whose g and b are factors. None if R lacks it.

    R compiles its code in an untimed call before, which is `first` or else the same call.
    """

    def time(data):
        if not shutil.which("Rscript"):
            return None
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "data.csv")
            data.to_csv(path, index=False)
            script = f"""
                if (!suppressMessages(require({package}))) quit(status = 3)
                d <- read.csv(commandArgs(TRUE)[1])
                for (x in intersect(names(d), c("g", "b"))) d[[x]] <- factor(d[[x]])
                invisible({first or call})
                start <- Sys.time()
                invisible({call})
                cat(as.numeric(Sys.time() - start, units = "secs"))"""
            done = subprocess.run(["Rscript", "-e", script, path], capture_output=True, text=True)
        if done.returncode == 3:
            return None
        done.check_returncode()
        return float(done.stdout)

    return time


def one_way(sizes, levels=None, seed=0):
    """Untied values, or ratings from 1 to `levels`, in random order."""
    rng = np.random.default_rng(seed)
    g = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return pd.DataFrame({"y": _responses(rng, len(g), levels), "g": g})


def blocks(t, b, levels=None, missing=0.0, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "y": _responses(rng, t * b, levels),
            "g": np.tile(np.arange(t), b),
            "b": np.repeat(np.arange(b), t),
        }
    )
    return frame[rng.random(t * b) >= missing].reset_index(drop=True) if missing else frame


def cyclic(t, first, repeats=1, levels=None, seed=0):
    """A balanced incomplete design from a difference set, such as (0, 1, 3) for 7 treatments."""
    frame = blocks(len(first), t * repeats, levels, seed=seed)
    return frame.assign(g=(np.array(first)[frame["g"]] + frame["b"]) % t)


# Errors with about unit spread. "rated" is cut to five points after any shift.
LAWS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "exponential": lambda rng, n: rng.exponential(size=n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "heavy-tailed": lambda rng, n: rng.standard_t(2, n),
    "rated": lambda rng, n: rng.normal(size=n),
}
SYMMETRIC = ("normal", "heavy-tailed", "rated")


def responses(law, rng, shift, scale=1.0):
    """One for each element of `shift`."""
    y = shift + scale * LAWS[law](rng, len(shift))
    return np.clip(np.rint(y), -2, 2) if law == "rated" else y


def _responses(rng, n, levels):
    return rng.normal(size=n) if levels is None else rng.integers(1, levels + 1, n)


def _rates(seed, setting, runs):
    (trial, arguments), rng = setting, np.random.default_rng(seed)
    rows = [row for _ in range(runs) for row in trial(rng, *arguments)]
    return pd.DataFrame(rows, columns=["what", "seen"]).groupby("what", sort=False)["seen"].mean()


def simulate(settings):
    """Print how often each thing is seen. A setting is a trial, which yields (what, seen)."""
    runs = int(sys.argv[1]) if sys.argv[1:] else 2000
    with ProcessPoolExecutor() as pool:
        shares = pd.concat(pool.map(_rates, itertools.count(), settings, itertools.repeat(runs)))
    rows = shares.groupby(level=0, sort=False)
    show(
        ["what", "settings", "least, %", "most, %"],
        ([what, len(x), f"{100 * x.min():.1f}", f"{100 * x.max():.1f}"] for what, x in rows),
    )
