"""With between=, an ID that stands in two groups."""

import pandas as pd
import pytest

import smoothrank as sr

from ..designs import notes_of
from ..input.test_packages import FILES

SHEET = pd.read_csv(FILES / "wide-ids-in-both-arms.csv")


def fit(sheet):
    return sr.SmoothRank.from_wide(sheet, block="id", between="arm").fit()


@pytest.mark.parametrize("sheet", [SHEET, SHEET.set_index("id"), SHEET.set_index(["arm", "id"])])
def test_the_rows_are_different_subjects_and_the_note_gives_the_crossover(sheet):
    result = fit(sheet)
    long = SHEET.melt(["id", "arm"], var_name="condition")
    apart = sr.fit("value ~ arm * condition | arm:id", long)
    assert list(result.anova["pvalue"]) == pytest.approx(list(apart.anova["pvalue"]))
    note = notes_of(result)["shared-ids"]
    assert "Of the 9 labels in 'id', 9 occur in more than one group of arm, such as 0." in note
    assert "melt(['id', 'arm'], ['pre', 'mid', 'post'], var_name='condition')" in note
    assert sr.fit(note.split("'")[-2], long).design.n_blocks == 9


def test_one_shared_id_and_none():
    assert "shared-ids" not in notes_of(fit(SHEET.assign(id=range(18))))
    assert "shared-ids" not in notes_of(fit(SHEET.assign(id=[None, *range(16), None])))
    note = notes_of(fit(SHEET.assign(id=[*range(17), 3])))["shared-ids"]
    assert "Of the 17 labels in 'id', 1 occurs in more than one group of arm, such as 3." in note


def test_an_index_of_ids_the_chosen_columns_and_a_blank_row():
    model = sr.SmoothRank.from_wide(SHEET.set_index("id"), between="arm", columns=["pre", "post"])
    assert "melt(['id', 'arm'], ['pre', 'post'], var_name" in notes_of(model.fit())["shared-ids"]
    blank = pd.DataFrame({"id": [0], "arm": ["placebo"]})
    assert "shared-ids" not in notes_of(fit(pd.concat([SHEET.assign(id=range(18)), blank])))
