"""Converts R's vectors to columns. A class is read only if the meaning of its values is known."""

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
    """A converted column.

    ``labels`` are its value labels from R's haven package. ``label_note`` is a note that applies
    only if the cells are used as labels.
    """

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
        """Return the first R class of an object that this module cannot read, or None."""
        return next((name for name in self.classes(item) if name not in _KNOWN), None)

    def refusal(self, name: str, item: Any, fits: bool) -> str | None:
        """Return the reason why a column cannot be read, or None if it can be read.

        ``fits`` says whether the column has one value for each row.
        """
        column, unknown = f"data[[{name!r}]]", self.unknown_class(item)
        if unknown == "Surv":
            return "has the R class 'Surv'. smoothrank has no tests for censored times."
        if "data.frame" in self.classes(item) or (not fits and "dim" in attributes(item)):
            problem = "is a matrix or a data frame with columns of its own"
            advice = (
                "make those ordinary columns, with "
                "data <- do.call(data.frame, c(data, check.names = FALSE))"
            )
        elif unknown in _CONVERTERS:
            problem = f"has the R class {show(unknown)}, which keeps its value in several parts"
            advice = f"convert it with {column} <- {_CONVERTERS[str(unknown)]}({column})"
        elif unknown:
            problem = f"has the R class {show(unknown)}, whose meaning is not known here"
            convert = "as.numeric" if type_of(item) in ("LGL", "INT", "REAL") else "as.character"
            convert = "factor" if "factor" in self.classes(item) else convert
            advice = (
                "convert it to numbers, text, a factor or a date, as in "
                f"{column} <- {convert}({column}), check the new values"
            )
        elif type_of(item) == "CPLX":
            problem = "is a vector of complex numbers"
            advice = f"make real numbers of it, as in {column} <- Mod({column})"
        elif type_of(item) not in ("LGL", "INT", "REAL", "STR") or not fits:
            problem = "is a list"
            advice = (
                f"give each row one value, as in {column} <- sapply({column}, function(x) if "
                "(length(x) == 1) x else NA), which leaves the other rows missing"
            )
        else:
            return None
        return f"{problem}. In R, {advice}, and save the file again."

    def column(self, name: str, item: Any, values: Any) -> Column:
        """Convert the R vector ``item``, for which `refusal` returned None.

        ``values`` are the values of the vector. For a matrix, they are the values of one column.
        """
        attrs, classes, cells = attributes(item), self.classes(item), self._plain(item, values)
        if "factor" in classes:
            return Column(_factor(cells, self.texts(attrs["levels"]), "ordered" in classes))
        if "integer64" in classes:
            whole = values.view(np.int64)
            return Column(pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min))
        if "Date" in classes:
            return Column(_durations(cells, "days") + pd.Timestamp(0, unit="s"))
        if "POSIXct" in classes:
            return _times(name, cells, next(iter(self.texts(attrs.get("tzone"))), None))
        if _SPANS.intersection(classes):
            return Column(_durations(cells, (self.texts(attrs.get("units")) or ["secs"])[0]))
        return self._with_value_labels(cells, attrs)

    def texts(self, item: Any) -> list[Any]:
        """Return a vector as a list of texts, with None for NA. No vector gives an empty list."""
        if item is None or item.value is None:
            return []
        return [None if pd.isna(x) else label_text(x) for x in self._plain(item, item.value)]

    def decode(self, texts: Sequence[Text]) -> list[Any]:
        """Decode each text with the encoding that R marked it with, or else with the file's."""
        unmarked = {raw for flags, raw in texts if raw and not flags & (_LATIN | _UTF8)}
        text_of, notes = decoded(
            [raw for raw in unmarked if not raw.isascii()], self._encoding, self._native
        )
        self.notes += notes

        def text(flags: int, raw: bytes) -> str:
            if flags & _LATIN:
                return raw.decode("cp1252", "backslashreplace")
            return text_of.get(raw) or raw.decode("utf-8", "backslashreplace")

        return [None if raw is None else text(flags, raw) for flags, raw in texts]

    def _with_value_labels(self, cells: pd.Series, attrs: dict[str, Any]) -> Column:
        """Return the cells with haven's value labels. Codes declared missing become missing."""
        labels = {}
        if "labels" in attrs:
            codes = self._plain(attrs["labels"], attrs["labels"].value).tolist()
            texts = self.texts(attributes(attrs["labels"]).get("names"))
            labels = dict(zip(codes, texts, strict=False))

        def declared_missing(codes: pd.Series) -> Any:
            listed = codes.isin(self._plain(x, x.value) if (x := attrs.get("na_values")) else [])
            return (
                listed | codes.between(*attrs["na_range"].value) if "na_range" in attrs else listed
            )

        is_missing = declared_missing(
            pd.Series(list(labels), dtype=cells.dtype if labels else float)
        )
        kept = {
            code: labels[code]
            for code, absent in zip(labels, is_missing, strict=True)
            if not absent
        }
        return Column(cells.mask(declared_missing(cells)), kept)

    def _plain(self, item: Any, values: Any) -> pd.Series:
        """Convert ``values`` by the storage type of ``item``, without regard to its R class."""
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
    """Convert an R factor, whose ``codes`` are positions in ``levels`` counted from 1."""
    labels = dict.fromkeys(level for level in levels if level is not None)
    dtype = label_type(labels, True) if ordered else pd.CategoricalDtype(list(labels))
    places = np.append(-1, dtype.categories.get_indexer(levels))
    return pd.Categorical.from_codes(places[codes.fillna(0).astype(int)], dtype=dtype)


def _durations(numbers: pd.Series, unit: str) -> pd.Series:
    microseconds = (numbers.astype(float) * _SECONDS[unit] * 1e6).round()
    return pd.Series(microseconds.to_numpy().astype("m8[us]"))


def _times(name: str, seconds: pd.Series, zone: str | None) -> Column:
    """Convert seconds since 1970 to times in the time zone ``zone``.

    If the zone is missing or not known, the times are in UTC and have a note. R itself shows times
    without a zone in the local zone of the person who opens the file.
    """
    times = _durations(seconds, "secs") + pd.Timestamp(0, unit="s", tz="UTC")
    if not zone:
        reason = "The R file does not state its time zone"
    else:
        try:
            return Column(times.dt.tz_convert(zone))
        except (LookupError, ValueError, OSError):
            reason = f"Its time zone, {show(zone)}, is not known here"
    return Column(times, label_note=utc_note(name, reason))
