"""R's vectors as columns. A class is read only if we know what its numbers mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._messages import show
from ..._notes import Note
from ..spelling import label_text
from ..value_labels import label_type
from .dates import utc_note
from .decoding import decoded
from .r_objects import Text, attributes, type_of

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
# R's flags for a text that is known to be in Latin-1, and in UTF-8.
_LATIN, _UTF8 = 4 << 12, 8 << 12
_SPANS = {"difftime", "hms", "Duration", "ITime"}
# These classes change how a vector is printed or combined, and leave its values as they are.
_AS_STORED = {
    *("numeric", "double", "integer", "logical", "character", "matrix", "array"),
    *("AsIs", "noquote", "glue", "table", "xtabs", "ts", "mts", "units", "vctrs_vctr"),
    *("labelled", "haven_labelled", "haven_labelled_spss", "labelled_spss"),
}
_KNOWN = {"factor", "ordered", "integer64", "Date", "IDate", "POSIXct", "POSIXt"}
_KNOWN |= _SPANS | _AS_STORED
_CONVERTERS = {"Period": "lubridate::period_to_seconds", "POSIXlt": "as.POSIXct"}


@dataclass(frozen=True, eq=False)
class Column:
    """Its cells, haven's value labels, and a note that applies if the cells are used as labels."""

    cells: Any
    labels: dict[Any, str] = field(default_factory=dict)
    label_note: Note | None = None


class Vectors:
    """Converts the vectors of one file, and collects the notes on how its texts were decoded."""

    def __init__(self, encoding: str | None, native: str | None) -> None:
        self._encoding, self._native, self.notes = encoding, native, list[Note]()

    def classes(self, item: Any) -> list[str]:
        return self.texts(attributes(item).get("class"))

    def unknown_class(self, item: Any) -> str | None:
        return next((name for name in self.classes(item) if name not in _KNOWN), None)

    def refusal(self, name: str, item: Any, fits: bool) -> str | None:
        """Why a column is not read, if it is not. It ``fits`` if it has one value in each row."""
        column, unknown = f"data[[{name!r}]]", self.unknown_class(item)
        if unknown == "Surv":
            return "has the R class 'Surv'. There are no tests for censored times here."
        if "data.frame" in self.classes(item) or (not fits and "dim" in attributes(item)):
            what = "is a matrix or a data frame with columns of its own"
            cure = (
                "make those ordinary columns, with "
                "data <- do.call(data.frame, c(data, check.names = FALSE))"
            )
        elif unknown in _CONVERTERS:
            what = f"has the R class {show(unknown)}, which keeps its value in several parts"
            cure = f"convert it with {column} <- {_CONVERTERS[str(unknown)]}({column})"
        elif unknown:
            what = f"has the R class {show(unknown)}, whose meaning is not known here"
            convert = "as.numeric" if type_of(item) in ("LGL", "INT", "REAL") else "as.character"
            convert = "factor" if "factor" in self.classes(item) else convert
            cure = (
                "convert it to numbers, text, a factor or a date, as in "
                f"{column} <- {convert}({column}), check the new values"
            )
        elif type_of(item) == "CPLX":
            what = "is a vector of complex numbers"
            cure = f"make real numbers of it, as in {column} <- Mod({column})"
        elif type_of(item) not in ("LGL", "INT", "REAL", "STR") or not fits:
            what = "is a list"
            cure = (
                f"give each row one value, as in {column} <- sapply({column}, function(x) if "
                "(length(x) == 1) x else NA), which leaves the other rows missing"
            )
        else:
            return None
        return f"{what}. In R, {cure}, and save the file again."

    def column(self, name: str, item: Any, values: Any) -> Column:
        """A column that has no `refusal`. Of a matrix, ``values`` are those of one column."""
        about, classes, cells = attributes(item), self.classes(item), self._plain(item, values)
        if "factor" in classes:
            return Column(_factor(cells, self.texts(about["levels"]), "ordered" in classes))
        if "integer64" in classes:
            whole = values.view(np.int64)
            return Column(pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min))
        if "Date" in classes:
            return Column(_durations(cells, "days") + pd.Timestamp(0, unit="s"))
        if "POSIXct" in classes:
            return _times(name, cells, next(iter(self.texts(about.get("tzone"))), None))
        if _SPANS.intersection(classes):
            return Column(_durations(cells, (self.texts(about.get("units")) or ["secs"])[0]))
        return self._with_value_labels(cells, about)

    def texts(self, item: Any) -> list[Any]:
        """A vector as texts, with None for NA; nothing for no vector."""
        if item is None or item.value is None:
            return []
        return [None if pd.isna(x) else label_text(x) for x in self._plain(item, item.value)]

    def decode(self, texts: Sequence[Text]) -> list[Any]:
        """Each text in the encoding that it is marked with, or else in that of the file."""
        unmarked = {raw for flags, raw in texts if raw and not flags & (_LATIN | _UTF8)}
        found, notes = decoded(
            [raw for raw in unmarked if not raw.isascii()], self._encoding, self._native
        )
        self.notes += notes

        def text(flags: int, raw: bytes) -> str:
            if flags & _LATIN:
                return raw.decode("cp1252", "backslashreplace")
            return found.get(raw) or raw.decode("utf-8", "backslashreplace")

        return [None if raw is None else text(flags, raw) for flags, raw in texts]

    def _with_value_labels(self, cells: pd.Series, about: dict[str, Any]) -> Column:
        labels = {}
        if "labels" in about:
            codes = self._plain(about["labels"], about["labels"].value).tolist()
            texts = self.texts(attributes(about["labels"]).get("names"))
            labels = dict(zip(codes, texts, strict=False))

        def declared_missing(codes: pd.Series) -> Any:
            listed = codes.isin(self._plain(x, x.value) if (x := about.get("na_values")) else [])
            return (
                listed | codes.between(*about["na_range"].value) if "na_range" in about else listed
            )

        gone = declared_missing(pd.Series(list(labels), dtype=cells.dtype if labels else float))
        kept = {code: labels[code] for code, absent in zip(labels, gone, strict=True) if not absent}
        return Column(cells.mask(declared_missing(cells)), kept)

    def _plain(self, item: Any, values: Any) -> pd.Series:
        if type_of(item) == "STR":
            return pd.Series(self.decode(values), dtype=object)
        if type_of(item) == "LGL":
            return pd.Series(
                pd.arrays.BooleanArray(np.ma.getdata(values), np.ma.getmaskarray(values))
            )
        if values.dtype.kind == "f" or np.ma.is_masked(values):
            # R's NA is a signalling NaN, which would make numpy warn.
            floats = np.ma.filled(values.astype(np.float64), np.nan)
            return pd.Series(np.where(np.isnan(floats), np.nan, floats))
        return pd.Series(np.asarray(values, dtype=np.int64))


def _factor(codes: pd.Series, levels: list[Any], ordered: bool) -> pd.Categorical:
    known = dict.fromkeys(level for level in levels if level is not None)
    dtype = label_type(known, True) if ordered else pd.CategoricalDtype(list(known))
    places = np.append(-1, dtype.categories.get_indexer(levels))
    return pd.Categorical.from_codes(places[codes.fillna(0).astype(int)], dtype=dtype)


def _durations(numbers: pd.Series, unit: str) -> pd.Series:
    microseconds = (numbers.astype(float) * _SECONDS[unit] * 1e6).round()
    return pd.Series(microseconds.to_numpy().astype("m8[us]"))


def _times(name: str, seconds: pd.Series, zone: str | None) -> Column:
    """Times in their own zone. Without one, R shows them in the zone of whoever opens the file."""
    times = _durations(seconds, "secs") + pd.Timestamp(0, unit="s", tz="UTC")
    if not zone:
        reason = "The R file does not state its time zone"
    else:
        try:
            return Column(times.dt.tz_convert(zone))
        except (LookupError, ValueError, OSError):
            reason = f"Its time zone, {show(zone)}, is not known here"
    return Column(times, label_note=utc_note(name, reason))
