"""A Parquet file, or a folder of them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import IO

import pandas as pd

from ..._errors import DataError, SmoothRankError
from ..._messages import require
from .. import foreign
from ..source import FILE_FACTS, find_columns


def parquet_frame(file: IO[bytes] | Path, names: Sequence[str] | None) -> pd.DataFrame:
    """The named columns, or all. In a folder, names such as ``site=north`` make a column."""
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    from pyarrow import ArrowException, dataset

    try:
        if isinstance(file, Path):
            opened = parquet.ParquetDataset(file, partitioning=dataset.partitioning(flavor="hive"))
            schema = opened.schema
        else:
            opened = parquet.ParquetFile(file)
            schema = opened.schema_arrow
        headers = [name for name in schema.names if not name.startswith("__index_")]
        # An index that only counts the rows is stored as no column, but has a name.
        stored = (schema.pandas_metadata or {}).get("index_columns", [])
        counters = [
            i["name"] for i in stored if isinstance(i, dict) and i["name"] not in (None, *headers)
        ]
        wanted = [headers[i] for i in find_columns(names, headers + counters) if i < len(headers)]
        frame = foreign.whole_frame(opened.read(wanted, use_pandas_metadata=True))
    except SmoothRankError:
        raise
    except (ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise DataError(f"The Parquet data is damaged ({error}). Write it again.") from None
    frame.attrs = {
        FILE_FACTS: {"others": [x for x in headers if x not in wanted], "headers": headers}
    }
    return frame


def is_parquet_folder(path: Path) -> bool:
    """Whether the first file in a folder, hidden ones and a writer's markers aside, is Parquet."""
    for part in path.rglob("[!._]*"):
        if part.is_file():
            with part.open("rb") as file:
                return file.read(4) == b"PAR1"
    return False
