"""Data for the page's scripts, in forms that can stand within the page."""

import base64

import numpy as np
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from numpy.typing import ArrayLike

from anchorrep.study.study import Study


def as_json(data: object) -> Markup:
    """Compact JSON in which no name can end the script element that holds it."""
    return htmlsafe_json_dumps(data, separators=(",", ":"), allow_nan=False)


def pack(values: ArrayLike, dtype: str, missing: int = -1) -> str:
    """Numbers rounded to an integer `dtype`, as base64, for `unpack` in common.js. NaN becomes `missing`."""
    numbers = np.nan_to_num(np.asarray(values, dtype=np.float64), nan=missing)
    return base64.b64encode(np.rint(numbers).astype(dtype).tobytes()).decode()


def names_of(study: Study) -> dict[str, list[str]]:
    """The names behind the numbers by which one analysis's data give its genes and tissues."""
    return {"genes": study.shared.genes, "symbols": study.symbols, "tissues": study.tissues}
