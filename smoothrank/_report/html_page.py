"""Results to one page, which has no script and loads nothing."""

from __future__ import annotations

import base64
import io
import itertools
from collections.abc import Iterator, Sequence
from functools import partial

from .._errors import SmoothRankError
from .._notes import Finding
from .._papers import REFERENCES, joined
from .._version import __version__
from .escape import for_html, visible
from .tables import Table
from .view import Figure, View

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 11pt/1.45 Calibri, "Segoe UI", Helvetica, Arial, sans-serif; color: #111;
  background: #fff; max-width: 46em; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h1 { font-size: 1.5em; } h2 { font-size: 1.2em; margin-top: 1.6em; }
.table { overflow-x: auto; margin: 1.1em 0; }
table { border-collapse: collapse; width: 100%; font-size: 10pt;
  border-top: 1.5px solid #111; border-bottom: 1.5px solid #111; }
caption { font-weight: bold; text-align: left; padding: 0.3em 0; }
th { border-bottom: 1px solid #111; vertical-align: bottom; }
th, td { padding: 0.15em 0.5em; } td { vertical-align: top; font-variant-numeric: tabular-nums; }
.long { overflow-wrap: anywhere; min-width: 8em; }
figure { margin: 1.2em 0; } img { max-width: 100%; height: auto; }
figcaption, .references { font-size: 10pt; }
@media (max-width: 30em) { table { font-size: 8pt; } th, td { padding: 0.15em 0.3em; } }
@page { margin: 18mm; }
@media print {
  body { margin: 0; max-width: none; padding: 0; } .table { overflow: visible; }
  tr, figure, li, .short { break-inside: avoid; } h2, caption { break-after: avoid; }
  img { max-height: 210mm; object-fit: contain; object-position: left; }
}
"""
_DPI = 160


def page(views: Sequence[View]) -> str:
    """The first result, and those of its data. Other data follows, each under its own name."""
    parts: dict[str | None, list[View]] = {}
    for view in views:
        origin = view.origin() or views[0].origin()
        parts.setdefault(origin.digest if origin else None, []).append(view)
    title, numbers, body = _text(views[0].title()), itertools.count(1), list[str]()
    for i, (first, *others) in enumerate(parts.values()):
        body.append(
            f"<h1>Other data ({i}): {_text(first.title())}</h1>" if i else f"<h1>{title}</h1>"
        )
        more = (x for other in others for x in other.in_report([first, *others]))
        body += _analysis([*first.in_report(others), *more], numbers)
    head = [
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>",
        f"<style>{_STYLE}</style>",
    ]
    lines = ["<!DOCTYPE html>", '<html lang="en">', "<head>", *head, "</head>", "<body>", *body]
    return "\n".join([*lines, "</body>", "</html>", ""])


def _analysis(views: Sequence[View], numbers: Iterator[int]) -> Iterator[str]:
    """The results of one data set. ``numbers`` count the page's figures."""
    findings = list(dict.fromkeys(x for view in views for x in view.findings()))
    said = dict.fromkeys(sentence for view in views for sentence in view.methods())
    methods = joined(*said, f"The analysis used smoothrank {__version__}.", joint=" ")
    notes = [note for view in views for note in (*view.notes(), *view.legends())]
    figures = []
    for figure in (x for view in views for x in view.figures()):
        try:
            figures.append(_figure(figure, numbers))
        except SmoothRankError as error:
            notes.append(f"A figure is left out. {error}")
    papers = [f"{short}. {REFERENCES[short]}" for short in sorted(methods.papers, key=str.lower)]
    yield from _part("Findings", _items("ul", findings))
    yield from _part("Methods", [f"<p>{_text(methods)}</p>"])
    yield from _part("Tables", [_table(table) for view in views for table in view.tables()])
    yield from _part("Figures", figures)
    yield from _part("Notes", _items("ol", list(dict.fromkeys(notes))))
    yield from _part("References", [f'<p class="references">{_text(x)}</p>' for x in papers])


def _text(text: str) -> str:
    return for_html(visible(text))


def _part(heading: str, parts: Sequence[str]) -> Iterator[str]:
    if any(parts):
        yield f"<h2>{heading}</h2>"
        yield from parts


def _items(tag: str, texts: Sequence[str]) -> list[str]:
    return [f"<{tag}>", *(f"<li>{_text(x)}</li>" for x in texts), f"</{tag}>"] if texts else []


def _table(table: Table) -> str:
    """The alignment is on each cell, where a word processor finds it."""
    # The findings have their own heading.
    body = [row for row in table.rows if not isinstance(row[-1], Finding)]

    def line(row: Sequence[str], tag: str) -> str:
        def cell(text: str, side: str) -> str:
            long = ' class="long"' if any(len(word) > 24 for word in text.split()) else ""
            align = "left" if side == "l" else "right"
            return f'<{tag}{long} style="text-align: {align}">{_text(text)}</{tag}>'

        return f"<tr>{''.join(map(cell, row, table.aligns.ljust(len(row), table.aligns[-1])))}</tr>"

    parts = [f'<div class="{"table short" if len(body) <= 20 else "table"}"><table>']
    if table.title:
        parts.append(f"<caption>{_text(table.title)}</caption>")
    if table.headers:
        parts += ["<thead>", line(table.headers, "th"), "</thead>"]
    parts += ["<tbody>", *(line(row, "td") for row in body), "</tbody>", "</table></div>"]
    return "\n".join(parts) if body else ""


def _figure(figure: Figure, numbers: Iterator[int]) -> str:
    from . import plots

    drawn, image = (
        plots.on_figure(partial(getattr(plots, figure.plot), *figure.arguments)),
        io.BytesIO(),
    )
    drawn.savefig(image, format="png", dpi=_DPI, metadata={"Software": None})
    width, height = (round(96 * inches) for inches in drawn.get_size_inches())
    source, caption = base64.b64encode(image.getvalue()).decode(), _text(figure.caption)
    return (
        f'<figure><img alt="{caption}" width="{width}" height="{height}" '
        f'src="data:image/png;base64,{source}">'
        f"<figcaption>Figure {next(numbers)}. {caption}</figcaption></figure>"
    )
