"""Sections to one page, which has no script and loads nothing."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Sequence
from functools import partial

from ..._errors import SmoothRankError
from ..._version import __version__
from ..document import Table, contents
from ..escape import for_html, visible
from .references import cited
from .sections import Figure, Section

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


def page(sections: Sequence[Section]) -> str:
    title = _text(sections[0].title)
    findings = list(dict.fromkeys(x for section in sections for x in section.findings))
    methods = " ".join(dict.fromkeys(x for section in sections for x in section.methods))
    methods += f" The analysis used smoothrank {__version__}."
    notes = [note for section in sections for note in section.document.notes]
    figures: list[str] = []
    for figure in (x for section in sections for x in section.figures):
        try:
            figures.append(_figure(figure, len(figures) + 1))
        except SmoothRankError as error:
            notes.append(f"A figure is left out. {error}")
    tables = [_table(x, findings) for section in sections for x in section.document.tables]
    body = [
        f"<h1>{title}</h1>",
        *_part("Findings", _items("ul", findings)),
        *_part("Methods", [f"<p>{_text(methods)}</p>"]),
        *_part("Tables", tables),
        *_part("Figures", figures),
        *_part("Notes", _items("ol", list(dict.fromkeys(notes)))),
        *_part("References", [f'<p class="references">{_text(x)}</p>' for x in cited(methods)]),
    ]
    head = [
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>",
        f"<style>{_STYLE}</style>",
    ]
    lines = ["<!DOCTYPE html>", '<html lang="en">', "<head>", *head, "</head>", "<body>", *body]
    return "\n".join([*lines, "</body>", "</html>", ""])


def _text(text: str) -> str:
    return for_html(visible(text))


def _part(heading: str, parts: Sequence[str]) -> Iterator[str]:
    if any(parts):
        yield f"<h2>{heading}</h2>"
        yield from parts


def _items(tag: str, texts: Sequence[str]) -> list[str]:
    return [f"<{tag}>", *(f"<li>{_text(x)}</li>" for x in texts), f"</{tag}>"] if texts else []


def _table(table: Table, findings: Sequence[str]) -> str:
    """The alignment is on each cell, where a word processor finds it."""
    head, body, aligns = contents(table)
    shown = set(map(visible, findings))
    body = [row for row in body if head or row[-1] not in shown]

    def line(row: Sequence[str], tag: str) -> str:
        def cell(text: str, side: str) -> str:
            long = ' class="long"' * any(len(word) > 24 for word in text.split())
            return (
                f'<{tag}{long} style="text-align: '
                f'{"left" if side == "l" else "right"}">{_text(text)}</{tag}>'
            )

        return f"<tr>{''.join(map(cell, row, aligns))}</tr>"

    parts = [f"<caption>{_text(table.title)}</caption>"] * bool(table.title)
    parts += ["<thead>", *(line(row, "th") for row in head), "</thead>"] * bool(head)
    parts += ["<tbody>", *(line(row, "td") for row in body), "</tbody>"]
    start = f'<div class="table{" short" * (len(body) <= 20)}"><table>'
    return "\n".join([start, *parts, "</table></div>"]) if body else ""


def _figure(figure: Figure, number: int) -> str:
    from .. import plots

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
        f"<figcaption>Figure {number}. {caption}</figcaption></figure>"
    )
