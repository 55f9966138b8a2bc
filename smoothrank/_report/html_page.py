"""Write a report as one web page, which has no script and loads no other file."""

from __future__ import annotations

import base64
from collections.abc import Sequence

from .escape import for_html
from .paper import Block, Picture, Text
from .tables import Table

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 11pt/1.45 Calibri, "Segoe UI", Helvetica, Arial, sans-serif; color: #111;
  background: #fff; max-width: 46em; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h1 { font-size: 1.5em; } h2 { font-size: 1.2em; margin-top: 1.6em; }
.table { overflow-x: auto; margin: 1.1em 0; }
table { border-collapse: collapse; width: 100%; font-size: 10pt;
  border-top: 1.5px solid #111; border-bottom: 1.5px solid #111; }
caption { text-align: left; padding: 0.3em 0; }
th { border-bottom: 1px solid #111; vertical-align: bottom; }
th, td { padding: 0.15em 0.5em; } td { vertical-align: top; font-variant-numeric: tabular-nums; }
.long { overflow-wrap: anywhere; min-width: 8em; }
figure { margin: 1.2em 0; } img { max-width: 100%; height: auto; }
figcaption, .small { font-size: 10pt; }
@media (max-width: 30em) { table { font-size: 8pt; } th, td { padding: 0.15em 0.3em; } }
@page { margin: 18mm; }
@media print {
  body { margin: 0; max-width: none; padding: 0; } .table { overflow: visible; }
  tr, figure, .short { break-inside: avoid; } h2, caption { break-after: avoid; }
  img { max-height: 210mm; object-fit: contain; object-position: left; }
}
"""
_TAGS = {"title": "h1", "heading": "h2", "paragraph": "p", "small": 'p class="small"'}


def page(blocks: Sequence[Block]) -> bytes:
    """Return the web page that shows the blocks of a report, encoded as UTF-8."""
    title = next(x.text for x in blocks if isinstance(x, Text))
    head = [
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{for_html(title)}</title>",
        f"<style>{_STYLE}</style>",
    ]
    lines = ["<!DOCTYPE html>", '<html lang="en">', "<head>", *head, "</head>", "<body>"]
    return "\n".join([*lines, *map(_block, blocks), "</body>", "</html>", ""]).encode()


def _block(block: Block) -> str:
    if isinstance(block, Text):
        tag = _TAGS[block.style]
        return f"<{tag}>{for_html(block.text)}</{tag.split()[0]}>"
    return _picture(block) if isinstance(block, Picture) else _table(block)


def _table(table: Table) -> str:
    """Return the HTML of a table.

    Each cell has its own alignment, so that word processors keep it.
    """

    def line(row: Sequence[str], tag: str) -> str:
        def cell(text: str, side: str) -> str:
            long = ' class="long"' if any(len(word) > 24 for word in text.split()) else ""
            align = "left" if side == "l" else "right"
            return f'<{tag}{long} style="text-align: {align}">{for_html(text)}</{tag}>'

        return f"<tr>{''.join(map(cell, row, table.aligns))}</tr>"

    parts = [f'<div class="{"table short" if len(table.rows) <= 20 else "table"}"><table>']
    parts.append(f"<caption>{for_html(table.caption)}</caption>")
    if table.headers:
        parts += ["<thead>", line(table.headers, "th"), "</thead>"]
    parts += ["<tbody>", *(line(row, "td") for row in table.rows), "</tbody>", "</table></div>"]
    return "\n".join(parts)


def _picture(picture: Picture) -> str:
    source, caption = base64.b64encode(picture.image).decode(), for_html(picture.caption)
    return (
        f'<figure><img alt="{caption}" width="{96 * picture.width:.0f}" '
        f'height="{96 * picture.height:.0f}" src="data:image/png;base64,{source}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )
