"""Every note appears where it should, and not in a near miss; and its code is in the manual."""

import ast
import copy
import pickle
import re
from pathlib import Path

import pytest

import smoothrank as sr

from ..designs import example, notes_of
from ..manual import ROOT
from .cases import CASES


def codes_in_the_source(kind):
    files = Path(sr.__file__).parent.rglob("*.py")
    nodes = (x for file in files for x in ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
    calls = (x for x in nodes if isinstance(x, ast.Call) and ast.unparse(x.func) == kind)
    return {
        x.value for call in calls for x in ast.walk(call.args[0]) if isinstance(x, ast.Constant)
    }


def codes_in_the_manual(heading):
    page = (ROOT / "vignettes/reference/codes.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.*?) \|", page.split(f"## {heading}")[1].split("\n## ")[0], re.M)
    return set(re.findall(r"`([a-z-]+)`", " ".join(rows)))


@pytest.mark.parametrize(("code", "call", "said"), CASES, ids=[case[0] for case in CASES])
def test_a_note_appears_only_where_it_is_earned(code, call, said):
    present, absent = notes_of(call(True)), notes_of(call(False))
    assert code in present and code not in absent
    assert all(isinstance(note, sr.Note) for note in present.values())
    for words in said:
        assert words in present[code]


def test_every_note_has_a_case_and_a_line_in_the_manual():
    assert (
        codes_in_the_source("Note") == {case[0] for case in CASES} == codes_in_the_manual("Notes")
    )


def test_every_finding_has_a_line_in_the_manual():
    assert codes_in_the_source("CodedClaim") | {"peak", "valley"} == codes_in_the_manual("Findings")


@pytest.mark.parametrize("again", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_notes_and_findings_are_strings_that_keep_their_codes(again):
    result = example("employees")
    for sentences in result.notes, result.findings:
        assert type(sentences) is tuple and sentences == tuple(map(str, sentences)) == again(
            sentences
        )
        assert [x.code for x in again(sentences)] == [x.code for x in sentences]
    assert result.to_dict()["note_codes"] == [note.code for note in result.notes]
