"""The registry of scores, as the tests use it. A new score is tested without being listed here."""

import numpy as np
import pandas as pd

from smoothrank._fit.scorings import SCORINGS, score_names

EVERY_SCORE = score_names()
RANK_SCORES = score_names(lambda scoring: scoring.on_ranks)
# Those that give all the components, in groups and in blocks.
PARTITIONED_SCORES = score_names(
    lambda scoring: {"groups", "blocks"} <= set(scoring.suits.kinds) and not scoring.of_runs
)


def by_definition(name, values, blocks):
    """Each observation's score from the registered function alone, with none of the engine.

    The tests have their own formulas for the scores in the textbooks. This serves any other.
    """
    scoring, values = SCORINGS[name], np.asarray(values)
    if scoring.of_ranks:
        in_blocks = pd.Series(values).groupby(np.asarray(blocks))
        return scoring.of_ranks(in_blocks.rank().to_numpy(), in_blocks.transform("size").to_numpy())
    _, category, counts = np.unique(values, return_inverse=True, return_counts=True)
    return scoring.of_categories(counts)[category]
