"""Where an asymptotic verdict differs from the permutation test's, and whether a note says so.

python -m tests.benchmarks.verdicts [RUNS]

Each kind of design has 2,000 small data sets, with random sizes, ties, effects and alternatives.
Each is fitted twice: by the asymptotic formula, and with 9,999 resamples. The verdicts differ if
they lie on opposite sides of 5%, and the Monte Carlo p-value is two standard errors clear of it.
Many responses come in 100 tables of 20, where Holm's adjusted p-values decide.
"""

import sys

import numpy as np
import pandas as pd

import smoothrank as sr
from smoothrank._fit.confounding import confounded
from smoothrank._fit.names import component_lines
from smoothrank._fit.small_samples import doubtful_rows, warned_rows
from smoothrank._many.response_notes import rows_in_doubt

from .common import machine, show

RESAMPLES = 9999
CLEAR = 2 * np.sqrt(0.05 * 0.95 / RESAMPLES)


def response(rng, g):
    """Untied values, or ratings whose categories may be rare. The effects are none to strong."""
    y = rng.normal(size=len(g)) + rng.uniform(0, 1.5) * rng.normal(size=g.max() + 1)[g]
    if rng.random() < 0.3:
        return y
    return np.digitize(y, np.sort(rng.normal(0.5, 1.2, rng.integers(1, 6))))


def treatment(rng):
    """The treatment's term, and an alternative for it."""
    if rng.random() < 0.6:
        return "g", {}
    return "C(g, ordered)", {"alternative": str(rng.choice(["two-sided", "increasing"]))}


def groups(rng):
    t = rng.integers(2, 7)
    g = np.repeat(range(t), rng.integers(2, 13, t if rng.random() < 0.6 else 1))
    term, options = treatment(rng)
    scores = str(rng.choice(["ranks", "ranks", "normal", "values"]))
    return f"y ~ {term}", {"y": np.exp(response(rng, g)), "g": g}, options | {"scores": scores}


def blocks(rng):
    t = rng.integers(2, 8)
    b, g = np.divmod(np.arange(t * rng.integers(2, 16)), t)
    y = np.where(rng.random(len(g)) < rng.choice([0, 0.25]), np.nan, response(rng, g))
    term, options = treatment(rng)
    return f"y ~ {term} | b", {"y": y, "g": g, "b": b}, options


def pairs(rng):
    d = rng.normal(rng.uniform(0, 1.2), 1, rng.integers(4, 26)).round(rng.choice([0, 3]))
    return "Pair(d, 0) ~ 1", {"d": d}, {"scores": str(rng.choice(["ranks", "signed-ranks"]))}


def rare_events(rng):
    """Groups of 1 to 300, in which nearly every response is the same."""
    t = rng.integers(2, 7)
    g = np.repeat(range(t), np.exp(rng.uniform(0, np.log(300), t)).astype(int))
    share = np.exp(rng.normal(-3.5, 1) + rng.uniform(0, 1.5) * rng.normal(size=t))[g]
    y = (rng.random(len(g)) < share) * rng.integers(1, rng.integers(2, 5), len(g))
    term, options = treatment(rng)
    return f"y ~ {term}", {"y": y, "g": g}, options


def sparse_tables(rng):
    """A nominal response, in a table with very unequal margins."""
    rows, columns = (rng.dirichlet(np.ones(rng.integers(2, 7))) for _ in range(2))
    shares = np.outer(rows, columns)
    shares *= np.exp(rng.uniform(0, 1.5) * rng.normal(size=shares.shape))
    cells = rng.choice(shares.size, rng.integers(8, 120), p=shares.ravel() / shares.sum())
    g, y = np.divmod(cells, len(columns))
    return "C(y) ~ g", {"y": y, "g": g}, {}


def one_sample(rng):
    c = int(rng.integers(2, 8))
    expected = np.ones(c) if rng.random() < 0.5 else rng.dirichlet(np.ones(c)) + 0.005
    shares = expected * np.exp(rng.uniform(0, 1.2) * rng.normal(size=c))
    y = rng.choice(c, rng.integers(4, 40), p=shares / shares.sum())
    options = {"expected": expected.tolist()} if np.ptp(expected) else {}
    return f"C(y, ordered, levels={list(range(c))}) ~ 1", {"y": y}, options


DESIGNS = groups, blocks, pairs, rare_events, sparse_tables, one_sample


def both_fits(design, runs, seed):
    rng = np.random.default_rng([seed, DESIGNS.index(design)])
    while runs:
        formula, data, options = design(rng)
        try:
            model = sr.SmoothRank.from_formula(formula, data)
            first = model.fit(**options)
        except sr.DataError:
            continue
        second = model.fit(
            method="montecarlo", n_resamples=RESAMPLES, rng=rng, progress=False, **options
        )
        runs -= 1
        yield first._analysis, second._analysis


def differ(ours, true, clear=CLEAR):
    return ((ours <= 0.05) != (true <= 0.05)) & (abs(true - 0.05) > clear)


def verdicts(design, runs, seed=1):
    """A row for each data set's headline test, and for each other line that is not confounded."""
    found = []
    for first, second in both_fits(design, runs, seed):
        doubted, warned, lines = doubtful_rows(first), warned_rows(first), component_lines(first)
        tests = {first.headline: (lines[0].name, first.tail)}
        for line in lines:
            repeated = line is lines[0] and first.partition.rows[line.row].df == 1
            if not repeated and line.name not in confounded(first):
                tests.setdefault(line.row, (line.name, 0))
        for row, (name, tail) in tests.items():
            differs = differ(first.tails[tail, row], second.tails[tail, row])
            found.append((row == first.headline, differs, name in doubted, row in warned))
    return pd.DataFrame(found, columns=["headline", "differs", "small", "noted"])


def many_responses(runs, seed=1):
    rng, found, m = np.random.default_rng(seed), [], 20
    for _ in range(runs // m):
        t = rng.integers(2, 6)
        g = np.repeat(range(t), rng.integers(3, 11, t))
        data = {"g": g} | {f"y{i}": response(rng, g) for i in range(m)}
        first = sr.fit_many(". ~ g", data, progress=False)
        second = sr.fit_many(
            ". ~ g", data, method="montecarlo", n_resamples=10 * RESAMPLES, rng=rng, progress=False
        )
        ours, true = (x.table["pvalue_adjusted"].to_numpy() for x in (first, second))
        columns = {
            "differs": differ(ours, true, CLEAR * np.sqrt(m / 10)),
            "small": first._fit.parts[0].headlines.doubtful,
            "noted": np.isin(range(m), rows_in_doubt(first._fit)),
        }
        found.append(pd.DataFrame(columns)[~np.isnan(ours)])
    return pd.concat(found)


def counts(part):
    wrong = part[part["differs"]]
    sums = len(part), part["small"].sum(), part["noted"].sum(), len(wrong)
    return [f"{x:,}" for x in (*sums, wrong["small"].sum(), wrong["noted"].sum())]


if __name__ == "__main__":
    machine()
    runs = int(sys.argv[1]) if sys.argv[1:] else 2000
    tables = {x.__name__.replace("_", " "): verdicts(x, runs) for x in DESIGNS}
    whole = pd.concat(tables.values())
    rows = [(name, *counts(table[table["headline"]])) for name, table in tables.items()]
    rows.append(("all headline tests", *counts(whole[whole["headline"]])))
    rows.append(("all other rows", *counts(whole[~whole["headline"]])))
    rows.append(("many responses", *counts(many_responses(runs))))
    headers = ["design", "tests", "in doubt", "noted", "wrong verdicts", "in doubt", "noted"]
    show(headers, rows)
