"""Runs the Python blocks of a Markdown page. A text block right after one is its printed output.

python -m tests.manual        rewrites every page's output and figures
"""

import contextlib
import io
import re
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "vignettes").rglob("*.md"))]
_BLOCK = re.compile(r"(```python\n(.*?)```\n)(?:\n```text\n.*?```\n)?", re.S)


def rerun(page, folder):
    """The page as it should read, with its code run in a folder."""
    namespace = {}

    def run(block):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(block[2], str(page), "exec"), namespace)
        lines = "".join(line.rstrip() + "\n" for line in printed.getvalue().splitlines())
        return block[1] + (f"\n```text\n{lines}```\n" if lines else "")

    with (
        contextlib.chdir(folder),
        pd.option_context("display.width", 100, "display.max_columns", 20),
    ):
        return _BLOCK.sub(run, page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(rerun(page, ROOT / "vignettes"), encoding="utf-8")
