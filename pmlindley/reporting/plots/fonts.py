"""Find system fonts for the characters that matplotlib's own lacks, such as Chinese."""

from __future__ import annotations

import contextlib
import re
import warnings
from functools import cache

from matplotlib import font_manager
from matplotlib.text import Text

# By the start of their names, for macOS, Windows and Linux. Any other font is tried after these.
_JAPANESE = ("Hiragino Sans", "Yu Gothic", "Meiryo", "MS Gothic", "Noto Sans CJK JP", "IPA")
_CHINESE = ("PingFang", "Heiti", "Microsoft YaHei", "SimHei", "Noto Sans CJK SC", "WenQuanYi")
_GENERAL = ("Noto Sans", "Source Han Sans", "Arial Unicode")
_KANA = re.compile("[\u3040-\u30ff]")
# It has a box for every character. matplotlib ships it from version 3.11.
_BOXES = "Last Resort High-Efficiency"


def make_legible(text: Text) -> None:
    """Add fallback fonts to a label that needs them; warn once if the system has none."""
    label = text.get_text()
    if label.isascii() or not text.get_visible():
        return
    families, properties = list(text.get_fontfamily()), text.get_fontproperties().copy()
    lacking = frozenset(label) - {"\n"}
    for family in families:
        properties.set_family(family)
        lacking -= _drawn_by(font_manager.findfont(properties), lacking)
    if not lacking:
        return
    fallbacks, lacking = _fallbacks(lacking, bool(_KANA.search(label)))
    if lacking:
        _warn_of_boxes()
        # Left alone, matplotlib would warn of each character whenever it is drawn.
        if _BOXES in font_manager.fontManager.get_font_names():
            fallbacks += (_BOXES,)
        else:
            text.set_text(label.translate(dict.fromkeys(map(ord, lacking), "□")))
    text.set_fontfamily([*families, *fallbacks])


def _drawn_by(path: str, characters: frozenset[str]) -> frozenset[str]:
    font = font_manager.get_font(path)
    return frozenset(x for x in characters if font.get_char_index(ord(x)))


@cache
def _fallbacks(lacking: frozenset[str], japanese: bool) -> tuple[tuple[str, ...], frozenset[str]]:
    """Return the families that supply these characters, and the characters that none has."""
    preferred = (*(_JAPANESE + _CHINESE if japanese else _CHINESE + _JAPANESE), *_GENERAL)

    def rank(name: str) -> int:
        return next((i for i, x in enumerate(preferred) if name.startswith(x)), len(preferred))

    fonts, chosen = _installed(), []
    for name in sorted(fonts, key=lambda name: (rank(name), name)):
        # A font may have been removed since matplotlib listed it.
        with contextlib.suppress(OSError, RuntimeError):
            if lacking and (drawn := _drawn_by(fonts[name], lacking)):
                chosen.append(name)
                lacking -= drawn
    return tuple(chosen), lacking


@cache
def _installed() -> dict[str, str]:
    """Return a file for each family, with those installed since matplotlib made its list."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {x.fname for x in manager.ttflist}):
        # matplotlib cannot draw with bitmap fonts, and leaves them off its list too.
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    real = (x for x in manager.ttflist if not re.search(r"(?i)last ?resort|^cm|^STIX", x.name))
    return {font.name: font.fname for font in real}


@cache
def _warn_of_boxes() -> None:
    warnings.warn(
        "no installed font has all the characters in a label, so some are drawn as boxes. "
        "Install one that has them, such as Noto Sans CJK for Chinese, Japanese and Korean.",
        stacklevel=2,
    )
