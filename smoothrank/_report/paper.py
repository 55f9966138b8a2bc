"""Build a report as a list of blocks, which are headings, paragraphs, tables and pictures.

The web page and the Word file are both written from this list.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from .._errors import SmoothRankError
from .._notes import Note, gist
from .._papers import REFERENCES, joined
from .._version import __version__
from .escape import visible
from .numbers import headed
from .tables import Table
from .view import Figure, View
from .words.style import Style


@dataclass(frozen=True)
class Text:
    style: Literal["title", "heading", "paragraph", "small"]
    text: str


@dataclass(frozen=True)
class Picture:
    """A PNG image with its caption. The width and the height are in inches."""

    caption: str
    image: bytes
    width: float
    height: float


Block = Text | Table | Picture


def paper(views: Sequence[View], title: str | None) -> list[Block]:
    """Return the blocks of a report on some results.

    The report starts with the first result and the other results of the same data. The results of
    each other data set follow, under a title of their own.
    """
    parts: dict[str | None, list[View]] = {}
    for view in views:
        origin = view.origin() or views[0].origin()
        parts.setdefault(origin.digest if origin else None, []).append(view)
    blocks = list[Block]()
    for i, (first, *others) in enumerate(parts.values()):
        more = (x for other in others for x in other.in_report([first, *others]))
        included = [*first.in_report(others), *more]
        style = Style(
            paper=True, titles={k: x for view in included for k, x in view.titles().items()}
        )
        subject = included[0].heading(style)
        kind = "One slice" if (origin := first.origin()) and origin.is_slice else "Other data"
        named = f"{kind} ({i}): {subject}" if i else title or headed(subject)
        first_table = 1 + sum(isinstance(block, Table) for block in blocks)
        blocks += [Text("title", named), *_analysis(included, subject, style, first_table)]
    return list(_numbered(blocks))


def _analysis(
    views: Sequence[View], subject: str, style: Style, first_table: int
) -> Iterator[Block]:
    """Yield the sections of a report for the results of one data set.

    ``subject`` says what the results are about, and ``first_table`` is the number of their first
    table in the report.
    """
    notes = list(dict.fromkeys(note for view in views for note in view.notes()))
    tables = [_captioned(table, subject) for view in views for table in view.exhibits(style)]
    numbers = {x.key: n for n, x in enumerate(tables, first_table) if x.key is not None}
    style = replace(style, tables=numbers)
    steps = dict.fromkeys(x for view in views for x in view.methods(style))
    methods = joined(*steps, f"The analysis used smoothrank {__version__}.", joint=" ")
    drawn = [(x.detail, _picture(x)) for view in views for x in view.figures(style)]
    remarks = dict.fromkeys(text for _, (_, texts) in drawn for text in texts)

    def figures(detail: bool) -> list[Block]:
        return [x for late, (x, _) in drawn if x and late == detail]

    yield Text("heading", "Results")
    yield from (Text("paragraph", text) for text in _paragraphs(views, notes, style))
    yield from [*figures(False), *(Text("small", text) for text in remarks), *tables]
    yield from [Text("heading", "Methods"), Text("paragraph", methods)]
    papers = [REFERENCES[short] for short in sorted(methods.papers, key=str.lower)]
    yield from _part("References", [Text("small", text) for text in papers])
    details = [_captioned(table, subject) for view in views for table in view.details()]
    yield from _part("Details", [*details, *figures(True)])
    legends = dict.fromkeys(text for view in views for text in view.legends())
    yield from _part(
        "Notes", [Text("small", f"{i}. {x}") for i, x in enumerate([*notes, *legends], 1)]
    )


def _paragraphs(views: Sequence[View], notes: Sequence[Note], style: Style) -> list[str]:
    """Return a paragraph for each result that has sentences.

    If a result has a note that the reader must know about, a caution ends its paragraph.
    """
    paragraphs: dict[str, list[str]] = {}
    text, written, cautioned = "", set(), set()
    for view in views:
        sentences = list(view.results(style))
        # Drop the last sentences if an earlier paragraph has them, such as the sentence about a
        # reversed scale. That is safe, because no later sentence refers to them.
        while sentences and sentences[-1] in written:
            sentences.pop()
        written.update(sentences)
        text = " ".join(sentences) or text
        cautions = paragraphs.setdefault(text, [])
        for note in view.notes():
            if (caution := gist(note)) and note.code not in cautioned:
                cautioned.add(note.code)
                number = notes.index(note) + 1
                cautions.append(caution if caution == note else f"{caution[:-1]} (note {number}).")
    whole = (" ".join([text, *cautions]).strip() for text, cautions in paragraphs.items())
    return list(filter(None, whole))


def _part(heading: str, blocks: Sequence[Block]) -> list[Block]:
    """Return a section with its heading, or nothing if the section is empty."""
    return [Text("heading", heading), *blocks] if blocks else []


def _captioned(table: Table, subject: str) -> Table:
    """If a table has no caption, make one from its topic and the subject of the report."""
    topic = table.topic or table.title.capitalize() or "The analysis in words"
    return replace(table, caption=table.caption or f"{topic}, for {subject}.")


def _picture(figure: Figure) -> tuple[Picture | None, list[str]]:
    """Draw a figure, and return it with any remarks. If it cannot be drawn, a remark says why."""
    try:
        from . import plots

        drawing = partial(getattr(plots, figure.plot), *figure.arguments)
        image, size, remarks = plots.rendered(drawing, "png")
    except SmoothRankError as error:
        return None, [f"A figure is left out. {error}"]
    return Picture(figure.caption, image, *size), remarks


def _numbered(blocks: Sequence[Block]) -> Iterator[Block]:
    """Number the tables and the figures, and escape the characters that a file cannot contain."""
    tables, figures = itertools.count(1), itertools.count(1)
    for block in blocks:
        if isinstance(block, Text):
            yield replace(block, text=visible(block.text))
        elif isinstance(block, Picture):
            yield replace(block, caption=visible(f"Figure {next(figures)}. {block.caption}"))
        else:
            width = len(block.rows[0] if block.rows else block.headers)
            yield Table(
                [list(map(visible, row)) for row in block.rows],
                list(map(visible, block.headers)),
                block.aligns.ljust(width, block.aligns[-1])[:width],
                caption=visible(f"Table {next(tables)}. {block.caption}"),
            )
