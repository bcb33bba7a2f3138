"""The light copy of the font."""

from pathlib import Path

import pytest
from matplotlib.font_manager import findfont, fontManager

from anchorrep.report.figures import fonts, style


@pytest.mark.parametrize("weight", ["normal", "bold"])
@pytest.mark.parametrize("words", ["AVATAR, Tyrosine: γ − 1 ≥ 0", "Печень"], ids=["in the copy", "not in it"])
def test_text_looks_as_it_does_in_the_whole_font(words, weight):
    with style.house_style():
        figure = style.notice(words)
    (text,) = figure.texts
    text.set_weight(weight)
    assert Path(findfont(text.get_fontproperties())).parent.name == "anchorrep"
    with_the_copy = figure.encode("png")
    text.set_family("DejaVu Sans")
    assert figure.encode("png") == with_the_copy


@pytest.mark.parametrize("has_room", [True, False])
def test_the_copy_is_made_where_there_is_room_for_it(tmp_path, monkeypatch, has_room):
    if not has_room:
        (tmp_path / "anchorrep").touch()
    monkeypatch.setattr(fonts.matplotlib, "get_cachedir", lambda: tmp_path)
    monkeypatch.setattr(fontManager, "ttflist", list(fontManager.ttflist))
    families = fonts.font_families.__wrapped__()
    assert families[-1] == "DejaVu Sans"
    assert (len(families), len(list(tmp_path.rglob("*.ttf")))) == ((2, 2) if has_room else (1, 0))
