"""The grid of resamples: each cell is a true arrangement, and any two cells are independent."""

import itertools
import tracemalloc

import numpy as np
import pytest
from scipy import sparse, stats

import smoothrank as sr
from smoothrank._engine.layout import build_layout
from smoothrank._engine.null.features import Features
from smoothrank._engine.null.montecarlo import chooser, products
from smoothrank._engine.null.montecarlo.chooser import Resampling, resamples
from smoothrank._engine.null.patterns import find_patterns
from smoothrank._engine.null.tails import silent

from ..designs import FAMILIES, blocks_frame, formula, groups, random_design


def layout_of(g, b=None, y=None):
    g = np.array(g)
    b = 0 * g if b is None else np.array(b)
    y = np.arange(len(g)) if y is None else np.unique(y, return_inverse=True)[1]
    return build_layout(g, y, b, None, tuple(int(x.max()) + 1 for x in (g, y, b)))


def drawn(layout, matrix, n, seed=0, known=True):
    """Resamples x treatments x features, as sums and not as deviations."""
    patterns, features = find_patterns(layout, True), Features(matrix, None, layout.n_treatments)
    job = Resampling(n, np.random.default_rng(seed), silent)
    batches = resamples(patterns, features, job, data=layout if known else None)
    return np.concatenate(list(batches)) + sum(features.mean(group) for group in patterns)


@pytest.fixture(autouse=True)
def only_products(monkeypatch):
    monkeypatch.setattr(chooser, "_LISTED_PATTERNS", 0)
    monkeypatch.setattr(chooser.contingency, "cost", lambda patterns: np.full(len(patterns), 1e18))


@pytest.mark.parametrize("dense", [True, False])
@pytest.mark.parametrize("unit", [1.0, 1 / 3, 3001.0])
@pytest.mark.parametrize("known", [True, False])
def test_every_arrangement_is_equally_likely(dense, unit, known, monkeypatch):
    """Each observation's score is a power of 2, so a sum tells who had the treatment."""
    monkeypatch.setattr(products, "_DENSE_BYTE" if dense else "_SPARSE_BYTE", 1e-9)
    layout = layout_of([0, 2, 1, 0, 2, 1, 3], [0, 0, 0, 0, 0, 1, 1])
    matrix = np.c_[2.0 ** np.arange(7) * unit, np.ones(7)]
    sums = drawn(layout, matrix, 60_000, known=known)
    np.testing.assert_allclose(sums[:, :, 1], np.broadcast_to([2, 2, 2, 1], (60_000, 4)))
    counts = np.unique(np.rint(sums[:, :, 0] / unit), axis=0, return_counts=True)[1]
    assert len(counts) == 30 * 2
    assert stats.chisquare(counts).pvalue > 1e-4


@pytest.mark.parametrize(
    ("matrix", "most_added", "t", "kind"),
    [
        ([[0.5], [1.5]], 10_000, 12, np.int16),
        ([[0.5], [1.5]], 11_000, 12, np.float32),
        ([[0.5], [1.5]], 5e6, 3, np.float32),
        ([[0.5], [1.5]], 6e6, 3, np.float64),
        ([[1.0], [np.sqrt(2)], [np.pi]], 2, 3, np.float64),
        ([[1.0, 1e-14], [2.0, 3e-14]], 2, 3, np.float64),
    ],
)
def test_a_narrow_type_is_used_only_where_it_is_exact(matrix, most_added, t, kind):
    arithmetic = products.Arithmetic.of(Features(np.array(matrix), None, t), most_added)
    assert arithmetic.matrix.dtype == kind
    np.testing.assert_allclose(arithmetic.matrix.astype(float) * arithmetic.unit, matrix, 1e-13)


def test_large_sums_of_whole_numbers_do_not_overflow():
    n = 1200
    sums = drawn(layout_of(np.arange(n) % 12), np.arange(n, dtype=float)[:, None], 500)
    assert (np.rint(sums.sum(axis=1)) == n * (n - 1) / 2).all() and sums.min() > 2**15


def test_sparse_features_give_the_table_of_counts():
    sums = np.rint(drawn(layout_of([0, 1, 1, 2, 0]), sparse.eye_array(5, format="csr"), 3000))
    assert (sums.sum(axis=1) == 1).all() and (sums.sum(axis=2) == [2, 2, 1]).all()
    assert len(np.unique(sums, axis=0)) == 30


@pytest.mark.parametrize("family", FAMILIES)
def test_the_chosen_cell_holds_the_observed_data(family):
    for seed in range(6):
        data = random_design(family, seed)
        g = np.unique(data["g"], return_inverse=True)[1]
        layout = layout_of(g, data["b"], data["y"])
        ranks = layout.centred_ranks()
        matrix = np.c_[ranks, ranks**2 * layout.spread(layout.informative)]
        features = Features(matrix * layout.spread(layout.informative)[:, None], None, g.max() + 1)
        shuffled = chooser.choose(find_patterns(layout, False), features, 99, 1.0).shuffled
        rng, observed = np.random.default_rng(seed), products.Observed(layout, 23)
        arithmetic = products.Arithmetic.of(features, len(data))
        sampler = products.Products(shuffled, features, arithmetic, 5, observed, rng)
        expected = np.array([layout.by_treatment(column) for column in features.matrix.T]).T
        np.testing.assert_allclose(sampler.draw(15, 12, rng)[23 - 15], expected, atol=1e-9)


@pytest.mark.parametrize("n", [1, 2, 19, 100, 1001])
@pytest.mark.parametrize("batch_sums", [1, 48, 1 << 18])
def test_there_are_exactly_n_resamples_and_the_data_are_not_one_of_them(n, batch_sums, monkeypatch):
    monkeypatch.setattr(chooser, "_BATCH_SUMS", batch_sums)
    layout = layout_of(np.arange(60) // 30)
    for seed in range(8):
        sums = drawn(layout, np.arange(60.0)[:, None], n, seed)
        assert len(sums) == n and sums[:, 0].min() > np.arange(30).sum() + 0.5


def test_every_cell_of_the_grid_can_hold_the_data(monkeypatch):
    """The p-value is valid only if the cell is uniform over all n + 1 cells."""
    cells = []

    def recorded(layout, cell):
        cells.append(cell)
        return products.Observed(layout, cell)

    monkeypatch.setattr(chooser, "Observed", recorded)
    for seed in range(150):
        drawn(layout_of([0, 0, 1, 1]), np.arange(4.0)[:, None], 9, seed)
    assert set(cells) == set(range(10))


@pytest.mark.parametrize("known", [True, False])
def test_without_the_data_even_four_resamples_are_independent(known):
    """With two observations, the four corners of a rectangle in the grid have an even parity."""
    first = np.rint(drawn(layout_of([0, 1]), np.arange(2.0)[:, None], 400, known=known)[:, 0, 0])
    runs_of_16 = {tuple(first[i : i + 16]) for i in range(len(first) - 16)}
    assert (len(runs_of_16) > 350) == (not known)


def test_the_count_of_extreme_resamples_is_binomial():
    data = groups([1, 2, 5, 7, 4], [3, 8, 9, 11], [6, 10, 12])
    model, n = sr.SmoothRank.from_formula("y ~ g", data), 2000
    exact = model.fit(method="exact").pvalue
    fits = (model.fit(method="montecarlo", n_resamples=n, rng=seed) for seed in range(300))
    z = np.array([fit.pvalue * (n + 1) - 1 - n * exact for fit in fits])
    z /= np.sqrt(n * exact * (1 - exact))
    assert abs(z.mean()) < 0.2 and 0.85 < z.std() < 1.15


def test_the_size_holds_over_all_the_data_that_the_null_hypothesis_gives():
    """With 19 resamples the grid is 5 x 4, and a test at 25% rejects at most 25% of the time."""
    arrangements = sorted(set(itertools.permutations([0, 0, 0, 1, 1, 1, 2])))
    scores, rejected = np.sqrt(np.arange(7.0))[:, None] * [1, np.pi], []
    for seed, g in enumerate(arrangements * 10):
        sums = drawn(layout_of(g), scores, 19, seed)[:, :, 0] @ [1, np.e, 0]
        observed = np.bincount(g, scores[:, 0]) @ [1, np.e, 0]
        rejected.append(1 + (sums >= observed - 1e-9).sum() <= 5)
    assert np.mean(rejected) == pytest.approx(0.25, abs=0.035)


@pytest.mark.parametrize("family", ["one-way", "complete", "general"])
def test_a_seed_gives_one_answer_with_any_workers_and_any_names_of_blocks(family, monkeypatch):
    monkeypatch.setattr(chooser, "_BATCH_SUMS", 1 << 12)
    data = random_design(family, 5)
    renamed = data.iloc[::-1].assign(b=lambda frame: 99 - frame["b"])
    options = {"method": "montecarlo", "n_resamples": 5000, "rng": 1}
    first = sr.fit(formula(family), data, **options).trends
    again = sr.fit(formula(family), renamed, workers=3, **options).trends
    assert again["pvalue"].equals(first["pvalue"])


def test_memory_grows_only_as_the_data_do():
    def peak(blocks):
        data = blocks_frame(np.random.default_rng(0).normal(size=(blocks, 10)))
        tracemalloc.start()
        sr.fit("y ~ g | b", data, method="montecarlo", n_resamples=2000, rng=0)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(10_000) < 100e6
