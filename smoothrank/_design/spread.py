"""``spread(y)``: how far each response lies from its treatment's median."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._errors import DataError, FormulaError
from .._input.spelling import label_text
from .factors import Treatment
from .medians import middle_categories
from .observations import Observations
from .response import Scale
from .rounding import tie_within


def distances(data: Observations, treatment: Treatment, text: str) -> Observations:
    """The response of Brown and Forsythe's test, and of Fligner and Killeen's."""
    if data.block is not None:
        raise FormulaError(
            f"{text} is for independent groups, and the formula has blocks. In blocks, fit the "
            "response itself and read res.splits, which says who gets both low and high ranks."
        )
    numbers, error = data.scale.measurements(
        text, "For ratings, fit the response itself and read res.splits."
    )
    sizes = np.bincount(data.treatment, data.weights)
    if sizes.min() < 3:
        raise DataError(
            f"{text} needs three or more observations of each treatment, but {treatment.name} "
            f"{label_text(treatment.labels[int(sizes.argmin())])} has {sizes.min():.0f}. One or "
            "two always lie equally far from their median. Leave that treatment out."
        )
    low, high = middle_categories(data.treatment, data.category, data.weights, len(numbers))
    centre, doubt = numbers[low] / 2 + numbers[high] / 2, np.maximum(error[low], error[high])
    coded = tie_within(
        np.abs(numbers[data.category] - centre[data.treatment]),
        error[data.category] + doubt[data.treatment],
    )
    return replace(data, category=coded.codes, scale=Scale("values", coded.labels))
