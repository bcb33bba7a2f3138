import io

import numpy as np
import pandas as pd
import pytest

from anchorrep.tables.tsv import decode, encode, labels

NAMES = ["TP53", "NA", "007", "", "=1+1", "'quoted", " -x", 'a"b', "two\tcells", "two\nlines", "皮膚"]


def as_text(*parts):
    return b"".join(encode(parts))


@pytest.mark.parametrize("column", [NAMES, labels(NAMES, np.arange(len(NAMES)))], ids=["text", "labels"])
def test_names_come_back_as_they_were_spelt(column):
    text = as_text(pd.DataFrame({"gene": column, "n": range(len(NAMES))}))
    (table,) = decode(io.BytesIO(text), ["gene"])
    assert table["gene"].tolist() == NAMES
    assert b"\n'=1+1\t" in text


def test_numbers_have_ten_digits_and_a_missing_one_is_empty():
    table = pd.DataFrame({"whole": [3.0, -0.0, np.nan], "share": [1 / 3, -0.0, np.nan], "n": [1, 2, 3]})
    assert as_text(table) == b"whole\tshare\tn\n3\t0.3333333333\t1\n0\t0\t2\n\t\t3\n"


def test_parts_are_written_under_one_header_and_read_in_parts_of_any_size():
    table = pd.DataFrame({"n": range(5)})
    text = as_text(table[:0], table[:2], table[2:])
    assert [part["n"].tolist() for part in decode(io.BytesIO(text), [], rows=3)] == [[0, 1, 2], [3, 4]]
