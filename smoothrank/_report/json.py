"""Results as strict JSON: no NaN and no Infinity."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from .._input.spelling import label_text
from .._version import __version__
from .view import View


def as_dict(view: View, *others: View) -> dict[str, Any]:
    """A result, with each of its follow-ups under its own key."""
    content = {"version": __version__, **view.data(), **{x.key: x.data() for x in others}}
    return dict(_strict(content))


def records(frame: pd.DataFrame | None, *keys: str) -> list[dict[str, Any]] | None:
    """A table as a list of rows, whose labels stand under these keys."""
    if frame is None:
        return None
    return list(frame.rename_axis(list(keys)).reset_index().to_dict("records"))


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, int | float | None) else label_text(value)
