"""A fixture that writes a file of SPSS, Stata or SAS."""

import pandas as pd
import pyreadstat
import pytest


@pytest.fixture
def saved(tmp_path):
    def save(kind, columns, **options):
        path = tmp_path / f"data.{kind}"
        getattr(pyreadstat, f"write_{kind}")(pd.DataFrame(columns), str(path), **options)
        return path

    return save
