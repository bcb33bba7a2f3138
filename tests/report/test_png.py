"""Our PNG files, as another program reads them."""

import io

import numpy as np
import pytest
from PIL import Image

from anchorrep.report.figures import style


def test_a_figures_file_has_the_pixels_and_the_resolution_of_matplotlibs_own():
    with style.house_style():
        figure = style.notice("γ ≥ 0")
    ours = Image.open(io.BytesIO(figure.encode("png", 150)))
    with style.house_style(), io.BytesIO() as file:
        figure.savefig(file, format="png", dpi=150)
        theirs = Image.open(file)
        assert np.array_equal(ours, theirs)
    assert ours.info["dpi"] == theirs.info["dpi"] == pytest.approx((150, 150), abs=0.1)
