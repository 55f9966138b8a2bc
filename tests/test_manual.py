"""The manual's code runs, prints what the manual shows, and its links lead somewhere."""

import re
import shutil

import pytest

from .manual import PAGES, ROOT, rerun


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path):
    shutil.copy(ROOT / "vignettes" / "panel.xlsx", tmp_path)
    shutil.copytree(ROOT / "vignettes" / "data", tmp_path / "data")
    (tmp_path / "figures").mkdir()
    text = page.read_text(encoding="utf-8")
    assert rerun(page, tmp_path) == text
    for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", text):
        assert (page.parent / link).exists(), link
        assert not link.startswith("figures/") or (tmp_path / link).exists()
