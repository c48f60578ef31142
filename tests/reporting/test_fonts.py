import io
import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure

import pmlindley as pml
from pmlindley.reporting.plots import fonts

NAME, UNIT = "ポンプ寿命", "小时"


@pytest.fixture(autouse=True)
def system_fonts(monkeypatch):
    """Stand in for a system with no fonts but those that a test adds to the list."""
    manager, paths = font_manager.fontManager, []
    monkeypatch.setattr(manager, "ttflist", [x for x in manager.ttflist if "mpl-data" in x.fname])
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    caches = (fonts._installed, fonts._fallbacks, fonts._warn_of_boxes)
    for cache in caches:
        cache.cache_clear()
    yield paths
    for cache in caches:
        cache.cache_clear()


def font_with(characters, path):
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "blank"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "blank"))
    builder.setupGlyf({name: TTGlyphPen(None).glyph() for name in (".notdef", "blank")})
    builder.setupHorizontalMetrics(dict.fromkeys((".notdef", "blank"), (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Made Up", "styleName": "Regular"})
    builder.setupOS2(usWeightClass=400)
    builder.setupPost()
    builder.save(path)
    return str(path)


def rendered():
    ax = Figure((4, 3)).subplots()
    pml.Lifetimes([3, 5, 6], name=NAME, unit=UNIT).plot(ax=ax)
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return ax


def test_a_font_that_has_the_characters_is_found(system_fonts, tmp_path):
    system_fonts.append(font_with(NAME + UNIT, tmp_path / "made.ttf"))
    with warnings.catch_warnings(action="error", category=UserWarning):
        ax = rendered()
    assert ax.get_title() == NAME
    for text in (ax.title, ax.xaxis.label, ax.get_legend().get_texts()[0]):
        assert text.get_fontfamily() == ["sans-serif", "Made Up"]
    assert ax.yaxis.label.get_fontfamily() == ["sans-serif"]


@pytest.mark.parametrize("boxes", [fonts._BOXES, "a font that older releases lack"])
def test_without_one_there_is_a_single_warning(boxes, monkeypatch):
    monkeypatch.setattr(fonts, "_BOXES", boxes)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        rendered()
        rendered()
    (warning,) = [x for x in caught if x.category is UserWarning]
    assert "no installed font" in str(warning.message)
