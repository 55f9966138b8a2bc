"""SPSS, Stata and SAS files, whose numbers may stand for labels."""

from __future__ import annotations

import shutil
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import pandas as pd

from ..._errors import DataError, SmoothRankError
from ..._messages import require
from ..source import FILE_FACTS, find_columns
from ..spelling import label_text

PACKAGES = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS"}
# With more unlabelled values than this, a column is a measurement, and stays numbers.
_MOST_UNLABELLED = 20


def labelled_frame(
    file: IO[bytes], kind: str, names: Sequence[str] | None, encoding: str | None
) -> pd.DataFrame:
    """A labelled column is an unordered categorical whose categories follow their codes."""
    package = PACKAGES[kind]
    reader = getattr(
        require("pyreadstat", "stats-files", f"Reading this {package} file"), f"read_{kind}"
    )
    options: dict[str, Any] = {"encoding": encoding} if encoding else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"data.{kind}")
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        try:
            # Only with user_missing does SPSS's reader say which codes mean missing.
            asked = {"user_missing": True} if kind == "sav" else {}
            about = reader(str(path), metadataonly=True, **options, **asked)[1]
            headers = list(about.column_names)
            wanted = [headers[i] for i in find_columns(names, headers)]
            frame = reader(str(path), usecols=wanted, dates_as_pandas_datetime=True, **options)[0]
        except SmoothRankError:
            raise
        except Exception as error:  # The reader's own errors have no common base.
            raise DataError(
                f"Cannot read this {package} file ({error}). If its text is in a code page, give "
                "encoding= (--encoding); otherwise save it again, or export it as CSV."
            ) from None
    codes = {}
    for name in wanted:
        labels = _labels(
            frame[name],
            about.variable_value_labels.get(name, {}),
            about.missing_ranges.get(name, []),
        )
        if labels:
            frame[name] = pd.Categorical(frame[name].map(labels), list(labels.values()))
            codes[name] = {label: code for code, label in labels.items()}
    others = [name for name in headers if name not in wanted]
    frame.attrs[FILE_FACTS] = {"codes": codes, "others": others, "headers": headers}
    return frame


def _labels(
    column: pd.Series, given: dict[Any, str], missing: list[dict[str, Any]]
) -> dict[Any, str]:
    """Each code's label, in the codes' order; nothing if the column is better left as it is."""
    is_text = not pd.api.types.is_numeric_dtype(column.infer_objects())
    labels = {
        code: label.strip() or label_text(code)
        for code, label in given.items()
        if isinstance(code, str) == is_text
        and code == code
        and not any(span["lo"] <= code <= span["hi"] for span in missing)
    }
    used = {code for code in column.dropna().unique().tolist() if code != ""} if labels else set()
    if used.isdisjoint(labels) or len(used - set(labels)) > _MOST_UNLABELLED:
        return {}
    labels = {code: labels.get(code, label_text(code)) for code in sorted(used | set(labels))}
    times = Counter(labels.values())
    return {code: x if times[x] == 1 else f"{x} ({label_text(code)})" for code, x in labels.items()}
