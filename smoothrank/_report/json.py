"""Convert results to strict JSON, which has no NaN and no Infinity."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from .._input.spelling import label_text
from .._version import __version__
from .view import View


def as_dict(view: View, *others: View) -> dict[str, Any]:
    """Return the JSON data of a result. Each follow-up in ``others`` is added under its own key."""
    content = {"version": __version__, **view.data(), **{x.key: x.data() for x in others}}
    return dict(_strict(content))


def records(frame: pd.DataFrame | None, *keys: str) -> list[dict[str, Any]] | None:
    """Convert a data frame to a list of rows. ``keys`` gives a name to each level of its index."""
    if frame is None:
        return None
    return list(frame.rename_axis(list(keys)).reset_index().to_dict("records"))


def _strict(value: Any) -> Any:
    """Convert a value, and everything inside it, to types that strict JSON allows.

    NaN becomes None, and an infinite number becomes text.
    """
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, int | float | None) else label_text(value)
