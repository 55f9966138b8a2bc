"""A Word report against the same web page, and the refusal of an R file with too many texts."""

import contextlib
import gzip
import struct
import tempfile
from pathlib import Path

import smoothrank as sr

from .common import duration, machine, measured, one_way, race, show


def report_row(levels, folder):
    result = sr.fit("y ~ C(g)", one_way([5] * levels))
    pairs = result.pairwise()
    page, word = race(
        lambda: result.report(folder / "report.html", include=pairs),
        lambda: result.report(folder / "report.docx", include=pairs),
        rounds=3,
    )
    return levels, f"{len(pairs.table):,}", duration(page), duration(word), f"{word / page:.1f}x"


def refusal_row(n_columns, folder):
    """A list of columns of a million texts each, in R's binary format."""
    texts = (struct.pack(">2i", 262153, 7) + b"%07d" % i for i in range(10**6))
    column = struct.pack(">2i", 16, 10**6) + b"".join(texts)
    start = b"X\n" + struct.pack(">5i", 2, 0, 0, 19, n_columns)
    (path := folder / "texts.rds").write_bytes(gzip.compress(start + column * n_columns, 1))

    def read():
        with contextlib.suppress(sr.LimitError):
            sr.read(path)

    _, seconds, memory = measured(read)
    return f"{n_columns} million", duration(seconds), f"{memory / 1e6:.0f} MB"


if __name__ == "__main__":
    machine("python-docx", "rdata")
    with tempfile.TemporaryDirectory() as name:
        rows = (report_row(levels, Path(name)) for levels in (30, 100, 300, 600))
        show(["levels", "pairs", "web page", "Word", "Word / web page"], rows)
        show(["texts", "refused in", "memory"], (refusal_row(n, Path(name)) for n in (6, 30)))
