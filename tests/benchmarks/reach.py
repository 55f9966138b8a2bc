"""How far exact p-values reach, and what resampling holds in memory.

python -m tests.benchmarks.reach
"""

import smoothrank as sr

from .common import blocks, cyclic, duration, in_new_process, machine, measured, one_way, show

PAGE, FRIEDMAN = "y ~ C(g, ordered) | b", "y ~ g | b"
TREND, KRUSKAL = "y ~ C(g, ordered)", "y ~ g"
UMBRELLA = {"alternative": "peak"}

# "Tied" is ratings from 1 to 9.
JOBS = {
    "Page, 12 x 50, tied": (PAGE, lambda: blocks(12, 50, 9)),
    "Page, 5 x 2,000, tied": (PAGE, lambda: blocks(5, 2000, 9)),
    "Page, 17 x 50, untied": (PAGE, lambda: blocks(17, 50)),
    "Page, 13 treatments in 130 blocks of 4, tied": (PAGE, lambda: cyclic(13, (0, 1, 3, 9), 10, 9)),
    "Page, 12 x 50, tied, 10% of cells missing": (PAGE, lambda: blocks(12, 50, 9, 0.1)),
    "Page, 5 x 2,000, tied, 10% of cells missing": (PAGE, lambda: blocks(5, 2000, 9, 0.1)),
    "umbrella, 10 x 50, tied": (PAGE, lambda: blocks(10, 50, 9), UMBRELLA),
    "Friedman, 3 x 200, untied": (FRIEDMAN, lambda: blocks(3, 200)),
    "Friedman, 4 x 30, untied": (FRIEDMAN, lambda: blocks(4, 30)),
    "Friedman, 5 x 12, untied": (FRIEDMAN, lambda: blocks(5, 12)),
    "Friedman, 6 x 6, untied": (FRIEDMAN, lambda: blocks(6, 6)),
    "Friedman, 3 x 100, tied": (FRIEDMAN, lambda: blocks(3, 100, 9)),
    "Friedman, 4 x 15, tied": (FRIEDMAN, lambda: blocks(4, 15, 9)),
    "Friedman, 5 x 8, tied": (FRIEDMAN, lambda: blocks(5, 8, 9)),
    "Friedman, 5 x 20, untied": (FRIEDMAN, lambda: blocks(5, 20)),
    "Friedman, 4 x 40, tied": (FRIEDMAN, lambda: blocks(4, 40, 9)),
    "Cochran's Q, 5 x 50": (FRIEDMAN, lambda: blocks(5, 50, 2)),
    "Durbin, 7 treatments in 7 blocks of 3, tied": (FRIEDMAN, lambda: cyclic(7, (0, 1, 3), 1, 9)),
    "Kruskal-Wallis, 2 groups of 100, untied": (KRUSKAL, lambda: one_way([100, 100])),
    "Kruskal-Wallis, groups of 90 and 110, tied": (KRUSKAL, lambda: one_way([90, 110], 30)),
    "Kruskal-Wallis, 3 groups of 12, untied": (KRUSKAL, lambda: one_way([12] * 3)),
    "Kruskal-Wallis, groups of 11, 12 and 14, tied": (KRUSKAL, lambda: one_way([11, 12, 14], 9)),
    "Kruskal-Wallis, 3 groups of 22, untied": (KRUSKAL, lambda: one_way([22] * 3)),
    "Kruskal-Wallis, 4 groups of 5, untied": (KRUSKAL, lambda: one_way([5] * 4)),
    "Kruskal-Wallis, groups of 4, 5, 6 and 7, tied": (KRUSKAL, lambda: one_way([4, 5, 6, 7], 9)),
    "Kruskal-Wallis, groups of 5 and 5,000, untied": (KRUSKAL, lambda: one_way([5, 5000])),
    "one-way trend, groups of 11, 12 and 14, tied": (TREND, lambda: one_way([11, 12, 14], 9)),
    "one-way umbrella, groups of 4, 5, 6 and 7, tied": (
        TREND,
        lambda: one_way([4, 5, 6, 7], 9),
        UMBRELLA,
    ),
    "van der Waerden, groups of 5, 6 and 6": (
        KRUSKAL,
        lambda: one_way([5, 6, 6]),
        {"scores": "normal"},
    ),
    "Page, 40 x 2, untied": (PAGE, lambda: blocks(40, 2)),
    "Friedman, 40 x 2, untied": (FRIEDMAN, lambda: blocks(40, 2)),
    "Kruskal-Wallis, groups of 5, 5 and 5,000": (KRUSKAL, lambda: one_way([5, 5, 5000])),
}


def run(name):
    formula, make, *options = JOBS[name]
    data, options = make(), {"method": "exact", "rng": 0} | dict(*options)

    def job():
        try:
            return f"{sr.fit(formula, data, **options).pvalue:.4f}"
        except sr.LimitError:
            return "LimitError"

    return measured(job)


def row(name):
    outcome, seconds, peak = in_new_process(__spec__.name, "run", name)
    return name, outcome, duration(seconds), f"{peak / 1e6:.0f} MB"


if __name__ == "__main__":
    machine()
    show(["job", "p", "whole fit", "memory"], map(row, JOBS))
