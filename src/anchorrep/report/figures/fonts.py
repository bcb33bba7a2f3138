"""A light copy of matplotlib's font, with the common characters only.

Each PDF embeds the glyphs that it uses. Cutting them out of the whole font takes longer than drawing the
figure, and out of the copy a fifteenth of that. Any other character still comes from the whole font.
"""

from functools import cache
from pathlib import Path

import matplotlib
from fontTools import subset
from matplotlib.font_manager import FontEntry, fontManager

from anchorrep.helpers.atomic import atomic
from anchorrep.helpers.checksums import digest
from anchorrep.helpers.errors import AnchorrepError

_WHOLE, _LIGHT = "DejaVu Sans", "DejaVu Sans for anchorrep"
_FILES_BY_WEIGHT = {400: "DejaVuSans.ttf", 700: "DejaVuSans-Bold.ttf"}
# Latin-1, Greek, dashes and quotation marks, and the signs of comparison.
_CHARACTERS = [*range(0x20, 0x100), *range(0x391, 0x3CA), *range(0x2010, 0x2027), *map(ord, "−≈≤≥")]
# The rules for other scripts and for ligatures, which are what is slow. The table of kerning stays.
_LEFT_OUT = ["GDEF", "GPOS", "GSUB", "MATH", "FFTM"]


@cache
def font_families() -> list[str]:
    """The value for matplotlib's `font.family`. The first call makes the light copy known to matplotlib."""
    try:
        paths = {weight: _light_copy(name) for weight, name in _FILES_BY_WEIGHT.items()}
    except (AnchorrepError, OSError):  # there is no room for it, or this matplotlib came without its fonts
        return [_WHOLE]
    for weight, path in paths.items():
        fontManager.ttflist.append(FontEntry(fname=str(path), name=_LIGHT, weight=weight, size="scalable"))
    return [_LIGHT, _WHOLE]


def _light_copy(name: str) -> Path:
    """The copy of this file of matplotlib's, which is made once and kept in matplotlib's cache."""
    recipe = digest([matplotlib.__version__, _CHARACTERS, _LEFT_OUT])
    path = Path(matplotlib.get_cachedir(), "anchorrep", f"{recipe}.{name}")
    if path.exists():
        return path
    options = subset.Options(glyph_names=True, legacy_kern=True, notdef_outline=True, name_IDs=["*"])
    options.drop_tables += _LEFT_OUT
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_CHARACTERS)
    whole = Path(matplotlib.get_data_path(), "fonts", "ttf", name)
    with subset.load_font(whole, options) as font, atomic(path) as scratch:
        cutter.subset(font)
        font.save(scratch)
    return path
