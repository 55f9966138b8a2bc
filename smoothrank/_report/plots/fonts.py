"""Fonts for the characters that the usual one lacks, such as Chinese."""

from __future__ import annotations

import functools

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.text import Text

from ..._messages import listing


def use_fonts(drawn: Artist) -> list[str]:
    """Give each text fonts that have its characters. Returns a remark if some have none."""
    lacking: dict[str, None] = {}
    for label in drawn.findobj(Text):
        if (text := label.get_text()).isascii():
            continue
        own = font_manager.findfont(label.get_fontproperties())
        others = {x: _family_with(x) for x in text if not x.isascii() and not _has(own, x)}
        lacking |= {x: None for x, family in others.items() if family is None}
        label.set_fontfamily(
            [*label.get_fontfamily(), *dict.fromkeys(filter(None, others.values()))]
        )
    remark = (
        f"No installed font has the characters {listing(lacking)}, so the figure shows boxes for "
        "them. Install one that does, such as Noto Sans CJK, and delete matplotlib's font cache."
    )
    return [remark] if lacking else []


def _has(path: str, character: str) -> bool:
    try:
        return bool(font_manager.get_font(path).get_char_index(ord(character)))
    except (OSError, RuntimeError):
        return False


@functools.cache
def _family_with(character: str) -> str | None:
    # The font of last resort has every character, as a box.
    fonts = (
        x
        for x in font_manager.fontManager.ttflist
        if x.style == "normal" and "resort" not in x.name.lower()
    )
    ranked = sorted(fonts, key=lambda x: ("Mono" in x.name, "Sans" not in x.name, x.name))
    return next((x.name for x in ranked if _has(x.fname, character)), None)
