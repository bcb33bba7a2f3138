"""Made-up tables in the layouts of GEO, HGNC, BioMart and MGI."""

import gzip

import pandas as pd
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.gene_table import read_gene_table

HEADER = ["ID", "Gene title", "Gene symbol"]
ROWS = [["1_at", "a 5 end, spliced", "AAA"], ["2_at", "", ""], ["3_at", "b /// c", "BBB /// CCC"]]
BODY = 'ID\tGene title\tGene symbol\n1_at\t"a 5 end, spliced\tAAA\n2_at\n3_at\tb /// c\tBBB /// CCC\n'
NOTES = "#ID = the probe\n#Gene title = \n#Gene symbol = one, or several\n"
PLATFORM = NOTES + "!platform_table_begin\n" + BODY + "!platform_table_end\n"
SAMPLE = "^SAMPLE = GSM1\n!sample_table_begin\nID_REF\tVALUE\n1_at\t5\n!sample_table_end\n"
FRAME = pd.DataFrame(ROWS, columns=HEADER)
FORMS = {
    "full table": NOTES + BODY,
    "annot": "^Annotation\n!Annotation_platform = GPL1\n" + PLATFORM,
    "family": "^DATABASE = x\n^PLATFORM = GPL1\n" + "!Platform_sample_id = GSM1\n" * 300 + PLATFORM + SAMPLE,
    "biomart": BODY + "[success]\n",
    "trailing tabs": BODY.replace("\n", "\t\n").replace("\t\n", "\n", 1),
    "line break in a cell": BODY.replace("end, spliced", 'end,\nspliced"'),
    "quoted": FRAME.to_csv(index=False, quoting=1),
}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "file").write_bytes(gzip.compress(text.encode()))
        return read_gene_table(tmp_path / "file", pytest.fail)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(read, form):
    table = read(FORMS[form])
    assert (table.header, table.rows) == (HEADER, ROWS)


@pytest.mark.parametrize("method", ["to_excel", "to_parquet"])
def test_other_formats(tmp_path, method):
    getattr(FRAME, method)(tmp_path / "file.xlsx", index=False)
    table = read_gene_table(tmp_path / "file.xlsx", pytest.fail)
    assert (table.header, table.rows) == (HEADER, ROWS)


def test_a_first_row_that_starts_blank_is_no_header(read):
    table = read("Mouse gene name,Gene stable ID\n,ENSG00000000001\nAaa,ENSG00000000002\n")
    assert table.column(table.find("Mouse gene name")) == ["", "Aaa"]


def test_a_report_without_a_header_loses_no_cell(read):
    table = read("AAA\t1\tAaa\tMGI:1\t\t\nBBB\t2\tBbb\tMGI:2\tMP:1, MP:2\t\n")
    assert [table.header, *table.rows] == [
        ["AAA", "1", "Aaa", "MGI:1", ""],
        ["BBB", "2", "Bbb", "MGI:2", "MP:1, MP:2"],
    ]


def test_a_cut_off_platform_is_refused(read):
    with pytest.raises(AnchorrepError, match="lacks the line !platform_table_end"):
        read(PLATFORM.removesuffix("!platform_table_end\n"))
