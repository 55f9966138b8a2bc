"""Sizes, coverage and power with a baseline, with Error(...), and at a margin; and their speed.

python -m tests.benchmarks.trials [RUNS]
python -m tests.benchmarks.trials speed

Each setting has 2,000 data sets. It takes about twenty minutes on two cores.
"""

import contextlib
import itertools
import sys
from functools import cache, partial

import numpy as np

import smoothrank as sr

from .common import SPEEDS, clocked, duration, measured, over_sizes, responses, show, simulate

SKEWED_OR_RATED = "lognormal", "rated"


def trial(rng, law, n, sites, effect):
    """Two arms, whose response has a correlation of about 0.7 with its baseline."""
    arm, site, base = np.arange(2 * n) % 2, np.arange(2 * n) // 2 % sites, rng.normal(size=2 * n)
    return {
        "y": responses(law, rng, base + 0.5 * site + effect * arm),
        "arm": arm,
        "base": base,
        "site": site,
    }


@cache
def superiority(law, sites, effect):
    data = trial(np.random.default_rng(0), law, 1_000_000, sites, effect)
    return sr.fit("y ~ arm | site", data, order=1).estimates()["estimate"].item()


def baseline(rng, law, n, sites):
    formula = "y ~ arm + covariate(base)" + " | site" * (sites > 1)
    yield "baseline: size", sr.fit(formula, trial(rng, law, n, sites, 0)).pvalue <= 0.05
    result, truth = sr.fit(formula, trial(rng, law, n, sites, 0.7)), superiority(law, sites, 0.7)
    row = result.estimates().iloc[0]
    yield "baseline: coverage of the superiority", row["lower"] <= truth <= row["upper"]
    margin = result.equivalence((truth, np.inf), "superiority", control=0)
    yield "at the margin: adjusted superiority", margin["equivalent"].item()
    if (law, n, sites) == ("rated", 40, 1):
        yield "baseline: power", result.pvalue <= 0.05
        yield "baseline: power, unadjusted", result.unadjusted.pvalue <= 0.05


def margins(rng, law, n, paired):
    """The truth lies at the upper end of the margin."""
    g, b = np.arange(2 * n) % 2, np.arange(2 * n) // 2
    formula, own = "y ~ g | b" if paired else "y ~ g", rng.normal(size=n)[b] * paired
    noise = responses(law, rng, own)
    shifted = sr.fit(formula, {"y": noise + 2 * g, "g": g, "b": b}, order=1)
    found = shifted.equivalence((-np.inf, 2), control=0)
    yield "at the margin: shift", found["equivalent"].item()
    moved = sr.fit(formula, {"y": responses(law, rng, own + 0.5 * g), "g": g, "b": b}, order=1)
    found = moved.equivalence((-np.inf, matched(law, paired)), "superiority", control=0)
    yield "at the margin: superiority", found["equivalent"].item()


@cache
def matched(law, paired):
    rng = np.random.default_rng(0)
    own = rng.normal(size=2_000_000) * paired
    return np.mean(np.sign(responses(law, rng, own + 0.5) - responses(law, rng, own))) / 2 + 0.5


def field(rng, law, r, strip, of_a, of_b):
    block, a, b = np.indices((r, 3, 4)).reshape(3, -1)
    shift = 0.5 * rng.normal(size=r)[block] + 0.7 * rng.normal(size=(r, 3))[block, a]
    shift += 0.7 * strip * rng.normal(size=(r, 4))[block, b] + of_a * (a - 1) + of_b * (b - 1.5)
    return {"y": responses(law, rng, shift), "block": block, "a": a, "b": b}


def plots(rng, law, r, strip, lost):
    """Each factor is tested with no effect of its own, while the other has one."""
    formula = f"y ~ a * b + Error(block/{'(a + b)' if strip else 'a'})"
    of = f"{lost} lost plots" if lost else "strata"
    for null, other in "ab", "ba":
        data = field(rng, law, r, strip, 0.8 * (null != "a"), 0.5 * (null != "b"))
        data["y"][rng.choice(12 * r, lost, replace=False)] = np.nan
        with contextlib.suppress(sr.DataError):
            result = sr.fit(formula, data)
            anova, effect = result.anova["pvalue"], result.effects(null).iloc[0]
            yield f"{of}: size of {null}", anova[null] <= 0.05
            yield f"{of}: size of a:b, with an effect of {other}", anova["a:b"] <= 0.05
            yield (
                f"{of}: coverage of an effect of {null}",
                effect["lower"] <= 0.5 <= effect["upper"],
            )
            for within in None, other:
                table = result.pairwise(null, within=within).table
                yield (
                    f"{of}: any pair of {null}" + f" within {other}" * bool(within),
                    table["reject"].any(),
                )


def trays(rng, law, sizes, lost):
    """Whole plots that are not in blocks. Each factor is tested while the other has an effect."""
    levels = np.repeat(np.arange(3), sizes)
    tray, b = np.indices((len(levels), 4)).reshape(2, -1)
    kind = "unequal numbers" if np.ptp(sizes) else "lost plots" if lost else "equal numbers"
    of, a = f"trays, {kind}", levels[tray]
    for null, other in "ab", "ba":
        effect = 0.8 * (a - 1) if null == "b" else 0.5 * (b - 1.5)
        y = responses(law, rng, 0.7 * rng.normal(size=len(levels))[tray] + effect)
        y[rng.choice(len(y), lost, replace=False)] = np.nan
        with contextlib.suppress(sr.DataError):
            result = sr.fit("y ~ a * b + Error(tray)", {"y": y, "a": a, "b": b, "tray": tray})
            anova, row = result.anova["pvalue"], result.effects(null).iloc[0]
            yield f"{of}: size of {null}", anova[null] <= 0.05
            yield f"{of}: size of a:b, with an effect of {other}", anova["a:b"] <= 0.05
            noted = any(note.code == "unequal-groups" for note in result.notes)
            yield f"{of}: a false a:b with no note", anova["a:b"] <= 0.05 and not noted
            yield f"{of}: coverage of an effect of {null}", row["lower"] <= 0.5 <= row["upper"]
            for within in None, other:
                yield (
                    f"{of}: any pair of {null}" + f" within {other}" * bool(within),
                    result.pairwise(null, within=within).table["reject"].any(),
                )


def field_power(rng):
    data = field(rng, "rated", 3, False, 0.8, 0.3)
    for right in "+ Error(block/a)", "| block":
        with contextlib.suppress(sr.DataError):
            yield (
                f"power for b in 3 blocks, `{right.replace('|', chr(92) + '|')}`",
                sr.fit(f"y ~ a * b {right}", data).anova.loc["b", "pvalue"] <= 0.05,
            )


SETTINGS = [
    *((baseline, x) for x in itertools.product(SKEWED_OR_RATED, (15, 40), (1, 3))),
    *((margins, x) for x in itertools.product(SKEWED_OR_RATED, (15, 40), (False, True))),
    *((plots, (*x, 0)) for x in itertools.product(SKEWED_OR_RATED, (3, 6), (False, True))),
    *((plots, (law, 4, False, 4)) for law in SKEWED_OR_RATED),
    (field_power, ()),
]
TRAYS = [
    *(
        (trays, (*x, 0))
        for x in itertools.product(SKEWED_OR_RATED, ((3,) * 3, (6,) * 3, (2, 3, 7)))
    ),
    *((trays, (law, (4,) * 3, 4)) for law in SKEWED_OR_RATED),
]


def speed():
    rng, rows = np.random.default_rng(0), []
    kinds = ("normal", "normal"), ("rated", "rated"), ("rated", "normal")

    def timers(law, base, bar, n):
        data = trial(rng, law, n // 2, 10, 0)
        data["base"] = np.rint(data["base"]) if base == "rated" else data["base"]
        formulas = f"y ~ arm + covariate(base){bar}", f"y ~ arm{bar}"
        return [clocked(lambda x=x: sr.fit(x, data).components) for x in formulas]

    for (law, base), bar in itertools.product(kinds, ("", " | site")):
        name = f"n rows, {law} response, {base} baseline{', 10 sites' * bool(bar)}"
        peer, sizes = "the fit without it", (1000, 30_000, 10**6)
        rows.append(over_sizes(name, peer, sizes, partial(timers, law, base, bar)))
    show(SPEEDS, rows)
    rows = []
    for r, lost in itertools.product((834, 8334, 83_334), (0, 0.05)):
        data = field(rng, "normal", r, False, 0, 0)
        data["y"][rng.random(12 * r) < lost] = np.nan
        _, time, memory = measured(
            lambda data=data: sr.fit("y ~ a * b + Error(block/a)", data).anova
        )
        rows.append([f"{12 * r:,}", f"{lost:.0%}", duration(time), f"{memory / 1e6:.0f} MB"])
    show(["plots", "lost", "time", "memory"], rows)


if __name__ == "__main__":
    speed() if sys.argv[1:] == ["speed"] else simulate([*SETTINGS, *TRAYS])
