import bz2
import csv
import datetime
import gzip
import io
import lzma
import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import delimited, limits
from anchorrep.read.block import join
from anchorrep.read.expression import read_blocks
from anchorrep.read.orientation import Hints

GENES = ["NA", "NAN", "007", "HLA-A", "TP53", "Gène"]
SAMPLES = ["001", "002", "010", "S4", "S5"]
VALUES = np.random.default_rng(0).normal(size=(6, 5)) * 10.0 ** np.arange(-5, 5, 2)
FRAME = pd.DataFrame(VALUES, pd.Index(GENES, name="gene"), SAMPLES)
TSV = FRAME.to_csv(sep="\t")
KNOWN = Hints(samples=SAMPLES, samples_from="covariates.txt")


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads content under a name that says nothing of its format, in blocks of a few rows."""
    monkeypatch.setattr(delimited, "BLOCK_VALUES", 20)
    monkeypatch.setattr("anchorrep.read.parquet._BLOCK_VALUES", 20)

    def read(content, hints=KNOWN):
        path = tmp_path / "my data"
        if callable(content):
            with path.open("wb") as file:
                content(file)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        read.warnings = []
        return join(path, read_blocks(path, hints, read.warnings.append))

    return read


def labelled(before, after=None, frame=FRAME):
    columns = before | {name: frame[name].to_numpy() for name in frame} | (after or {})
    return pd.DataFrame(columns).to_csv(sep="\t", index=False)


def bgzip(data, end=True):
    blocks = [*data.splitlines(keepends=True), *([b""] if end else [])]
    header = bytes.fromhex("1f8b08040000000000ff060042430200")
    packed = [zlib.compress(block, wbits=-15) for block in blocks]
    return b"".join(
        header + struct.pack("<H", len(body) + 25) + body + struct.pack("<II", zlib.crc32(block), len(block))
        for block, body in zip(blocks, packed, strict=True)
    )


def zstd(text):
    return pa.compress(text.encode(), "zstd", asbytes=True)


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def feather(frame):
    content = io.BytesIO()
    frame.to_feather(content)
    return content.getvalue()


def write_table(frame, sep):
    return frame.to_csv(sep=sep, index_label=False, quoting=csv.QUOTE_NONNUMERIC)


POSITIONS = {"#chr": "chr1", "start": range(6), "end": range(1, 7)}
GCT = labelled({"Name": GENES, "Description": "na"})
GCT13 = labelled({"id": GENES, "length": range(6)}).replace("\n", "\nbatch\tna" + "\t1" * 5 + "\n", 1)
FORMS = {
    "tsv": TSV,
    "csv": FRAME.to_csv(),
    "spaces": FRAME.to_csv(sep=" "),
    "aligned": FRAME.to_csv(sep="|").replace("|", "   "),
    "transposed": FRAME.T.to_csv(),
    "transposed with the old corner": FRAME.T.rename_axis("gene").to_csv(),
    "transposed with labels": pd.DataFrame({"id": SAMPLES, "tissue": "Liver", "age": 40})
    .join(FRAME.T, on="id")
    .to_csv(),
    "bed": labelled(POSITIONS | {"phenotype_id": GENES}),
    "qtltools": labelled(POSITIONS | {"pid": GENES, "gid": range(6), "strand": "+"}),
    "gct 1.2": "#1.2\n6\t5\n" + GCT,
    "gct from excel": "#1.2" + "\t" * 6 + "\n6\t5" + "\t" * 5 + "\n" + GCT,
    "gct 1.3": "#1.3\n6\t5\t1\t1\n" + GCT13,
    "entrez": labelled({"Hugo_Symbol": GENES, "Entrez_Gene_Id": range(6)}),
    "featurecounts": "# Program:featureCounts v2; Command:x\n"
    + labelled({"Geneid": GENES, "Chr": "1;1", "Start": "1;5", "End": "2;9", "Strand": "+;+", "Length": 7}),
    "label last": labelled({"gene": GENES}, {"description": 'a "kinase", 5\' end'}),
    "id last": labelled({}, {"gene_id": GENES}),
    "ranges": labelled(POSITIONS | {"width": 1, "strand": "+", "gene_id": GENES}),
    "decimal commas with spaces": FRAME.to_csv(sep=" ", decimal=","),
    "row numbers and blank columns": FRAME.reset_index().to_csv().replace("\n", ",,\n"),
    "row numbers": FRAME.reset_index().to_csv(),
    "gzip": gzip.compress(TSV.encode()),
    "bgzip": bgzip(TSV.encode()),
    "bz2": bz2.compress(TSV.encode()),
    "xz": lzma.compress(TSV.encode()),
    "zstd in two frames": zstd(TSV[:99]) + zstd(TSV[99:]),
    "zip from a mac": zipped({"in/": "", "in/a.tsv": TSV, "__MACOSX/in/._a.tsv": "x", ".DS_Store": "x"}),
    "feather": feather(FRAME),
    "feather transposed, in zstd": pa.compress(feather(FRAME.T.reset_index()), "zstd", asbytes=True),
    "many comments": "# a note, with a comma\n" * 150 + TSV,
    "comments as wide as the table": "#a\tb\tc\td\te\tf\n#1\t1\t1\t1\t1\t1\n" + TSV,
    "comments above a header with #": "# by hand\n##a\tb\tc\td\te\tf\n#" + TSV,
    "geo dataset": "^DATASET = 1\n!title = x\n#gene = y\n!table_begin\n" + TSV + "!table_end\n",
    "units below the header": TSV.replace("gene", "Hybridization REF").replace(
        "\n", "\ngene_id" + "\tnormalized_count" * 5 + "\n", 1
    ),
    "long": FRAME.stack().rename_axis(["gene", "sample"]).rename("TPM").to_csv(),
    "long from melt": FRAME.reset_index().melt("gene").assign(age=50).to_csv(),
    "long parquet": FRAME.reset_index().melt("gene", var_name="animal", value_name="x").to_parquet,
    "bom": TSV.encode("utf-8-sig"),
    "utf-16": TSV.encode("utf-16"),
    "utf-16 without a mark": TSV.encode("utf-16-be"),
    "utf-16 in gzip": gzip.compress(TSV.encode("utf-16")),
    "cp1252": TSV.encode("cp1252"),
    "decomposed accents": TSV.replace("è", "e\u0300"),
    "crlf": TSV.replace("\n", "\r\n"),
    "cr": TSV.replace("\n", "\r"),
    "no final newline": TSV.rstrip(),
    "decimal commas": FRAME.to_csv(sep=";", decimal=","),
    "decimal commas with tabs": FRAME.to_csv(sep="\t", decimal=","),
    "decimal commas in quotes": FRAME.to_csv(decimal=","),
    "padded": TSV.replace("\t", " \t\xa0"),
    "padded csv": FRAME.to_csv().replace(",", " , "),
    "blank rows": "\n\t\t\n" + TSV.replace("\n", "\n\n\t\t\t\t\t\n"),
    "trailing tabs": TSV.replace("\n", "\t\n"),
    "trailing tabs on rows": TSV.replace("\n", "\t\n").replace("\t\n", "\n", 1),
    "title": "Expression, by gene; 2024\n\n" + TSV,
    "title in csv": "Expression, by gene\n" + FRAME.to_csv(),
    "padded title": "Table 1;;;;;\n" + FRAME.to_csv(sep=";", decimal=","),
    "all quoted": FRAME.to_csv(quoting=csv.QUOTE_ALL),
    "write.table": write_table(FRAME, " "),
    "write.table with tabs": write_table(FRAME, "\t"),
    "write.table transposed": write_table(FRAME.T, " "),
    "write.table with row numbers": write_table(FRAME.reset_index().set_axis(list("123456")), "\t"),
    "write.table with escapes": write_table(
        FRAME.assign(description=["5^ end", "^a b^ c", "a^, b", "^", "x", "y"]), " "
    ).replace("^", '\\"'),
    "backslash before a closing quote": FRAME.assign(description="a\\", name="b\\").to_csv(
        quoting=csv.QUOTE_NONNUMERIC
    ),
    "line break in a label": labelled({"gene": GENES, "description": "two\nlines"}),
    "parquet": FRAME.to_parquet,
    "parquet with an id column": FRAME.reset_index().to_parquet,
    "parquet transposed": FRAME.T.to_parquet,
    "parquet of text": FRAME.map(repr).to_parquet,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bits(read, form):
    block = read(FORMS[form])
    assert [gene.id for gene in block.genes] == GENES
    assert block.samples == SAMPLES
    np.testing.assert_array_equal(block.values, VALUES)
    assert len(set(read.warnings)) == (form in ("cp1252", "no final newline"))


ENTREZ = FRAME.set_axis(pd.RangeIndex(7157, 7163))


@pytest.mark.parametrize(
    "content",
    [
        ENTREZ.to_parquet,
        ENTREZ.rename_axis("gene_id").to_parquet,
        ENTREZ.assign(gene=ENTREZ.index).to_csv(index=False),
        ENTREZ.assign(description=[f"protein {i}" for i in range(6)]).to_csv(),
        ENTREZ.assign(kind="protein_coding").to_csv(),
    ],
    ids=["range", "named range", "last", "with descriptions", "with types"],
)
def test_numbers_as_gene_ids(read, content):
    block = read(content)
    assert ([gene.id for gene in block.genes], block.samples) == (list(map(str, ENTREZ.index)), SAMPLES)
    np.testing.assert_array_equal(block.values, VALUES)


def test_row_numbers_as_sample_ids_are_reported(read):
    read(FRAME.T.reset_index(drop=True).to_csv(), Hints("columns"))
    assert "row numbers were taken as the sample IDs" in read.warnings[0]


def test_names_that_r_made_up_above_the_header_are_skipped(read):
    assert read("V1,V2,V3,V4,V5\ngene,a,b,c,d\nA,1,2,3,4\nB,5,6,7,8\n", Hints()).samples == list("abcd")


def test_bars_in_ids_do_not_part_cells(read):
    block = read(FRAME.rename(lambda gene: f"{gene}|1").to_csv(sep=" ", index_label=False))
    assert [gene.id for gene in block.genes] == [f"{gene}|1" for gene in GENES]


@pytest.mark.parametrize("frame", [FRAME, FRAME.rank().astype(int)], ids=["fractions", "counts"])
@pytest.mark.parametrize("before", [{}, POSITIONS], ids=["bare", "bed"])
def test_a_sample_is_never_taken_for_the_gene_ids(read, before, frame):
    with pytest.raises(AnchorrepError, match="no column of gene IDs: 001 holds"):
        read(labelled(before, frame=frame))


def test_a_sample_of_mostly_text_is_not_a_label(read):
    frame = pd.DataFrame({"a": ["ND"] * 6 + [1.5, 2.5, 3.5, 4.5], "b": 1.0}, list("ABCDEFGHIJ"))
    with pytest.raises(AnchorrepError, match="line 2, column a: 'ND' is not a number"):
        read(frame.to_csv(), Hints("rows"))


@pytest.mark.parametrize("in_rows", [True, False])
def test_a_first_column_of_text_far_down_is_named(read, in_rows):
    frame = pd.DataFrame({"a": ["ND"] * 120 + [1.5] * 30, "b": 1.5, "c": 2.5}).rename(lambda i: f"R{i}")
    read(frame.to_csv(), Hints("rows" if in_rows else "columns"))
    assert "labels, not data: a." in read.warnings[0]


@pytest.mark.parametrize(
    ("label", "value", "annotated"),
    [("storage_days", 1.5, 0), ("Dose", 1.5, 0), ("LANE", 3, 0), ("DV200", 1.5, 20)],
)
@pytest.mark.parametrize("place", [0, 20])
def test_a_numeric_label_beside_symbols_in_columns_is_named(read, label, value, annotated, place):
    symbols = ["C1orf5", *(f"G{i}" for i in range(19))]
    frame = pd.DataFrame(0.5, SAMPLES, symbols)
    hints = Hints("columns", gene_keys=lambda: {name.upper() for name in symbols[:annotated]})
    read(frame.to_csv(), hints)
    assert read.warnings == []
    frame.insert(place, label, value)
    read(frame.to_csv(), hints)
    assert f"outer columns {label} were read as genes" in read.warnings[0]


def test_covariates_beside_genes_in_columns_are_labels(read):
    frame = FRAME.T.assign(PMI=range(5))
    frame.insert(0, "RIN", 7.5)
    block = read(frame.to_csv(), Hints(samples=[*SAMPLES, "RIN", "PMI"]))
    assert [gene.id for gene in block.genes] == GENES
    assert "labels, not data: RIN, PMI" in read.warnings[0]


@pytest.mark.parametrize("offset", [0, 2])
def test_xlsx(read, offset):
    block = read(lambda file: FRAME.to_excel(file, startrow=offset, startcol=offset, engine="openpyxl"))
    assert ([gene.id for gene in block.genes], block.samples) == (GENES, SAMPLES)
    np.testing.assert_allclose(block.values, VALUES, rtol=1e-15)


def test_xlsx_keeps_shown_zeros_and_skips_a_cover_sheet(read):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    for row in [["gene", 7, 8], [datetime.datetime(2024, 9, 2), 1.5, 2], ["B", 3, None]]:
        sheet.append(row)
    sheet["B1"].number_format = "000"
    block = read(book.save, Hints())
    assert (block.genes[0].id, block.samples) == ("2024-09-02", ["007", "8"])
    np.testing.assert_array_equal(block.values, [[1.5, 2], [3, np.nan]])


@pytest.mark.parametrize("layout", ["dense", "csr", "csc"])
def test_h5ad_as_anndata_writes_it(read, layout, monkeypatch):
    monkeypatch.setattr("anchorrep.read.h5ad._BLOCK_VALUES", 50)
    block = read(gzip.decompress((Path(__file__).parent / "data" / f"{layout}.h5ad.gz").read_bytes()))
    genes, samples = np.indices((5, 24))
    np.testing.assert_array_equal(block.values, (samples * (genes + 2) + genes) % 7 / 4)
    assert (block.samples[:2], block.genes[0][:3]) == (["000", "001"], ("ENSG00000000000", "NA", ""))


def test_h5ad_with_a_default_index_takes_its_ids_from_var(read):
    def write(content):
        with h5py.File(content, "w") as file:
            file["X"], file["obs/i"] = VALUES.T, SAMPLES
            file["var/i"], file["var/gene_id"] = list("012345"), GENES
            file["obs"].attrs["_index"] = "i"
            file["var"].attrs.update({"_index": "i", "column-order": ["gene_id"]})

    content = io.BytesIO()
    write(content)
    assert [gene.id for gene in read(content.getvalue()).genes] == GENES


def test_a_gene_column_may_have_the_name_of_a_covariate(read):
    block = read(labelled({"V1": GENES}), Hints(samples=["V1", *SAMPLES]))
    assert [gene.id for gene in block.genes] == GENES


def test_symbols_and_chromosomes_come_from_label_columns(read):
    block = read(labelled(POSITIONS | {"gene_id": GENES, "gene_name": list("abcdef")}))
    assert block.genes[1] == ("NAN", "b", "chr1", "2", "2", "", "")


def test_a_column_after_the_first_sample_is_not_left_out_silently(read):
    assert read(labelled({"gene": GENES}, {"Mean": 1.5, "remark": "x"})).samples == SAMPLES
    assert "taken as labels, not data: Mean, remark" in read.warnings[0]


def test_missing_values_are_nan(read):
    block = read("gene\ta\tb\tc\nA\tNA\t\t1\nB\t#N/A\t2\tnan\n", Hints())
    np.testing.assert_array_equal(block.values, [[np.nan, np.nan, 1], [np.nan, 2, np.nan]])


def test_decimal_commas_that_first_appear_far_down(read):
    rows = "".join(f"G{i};1;2\n" for i in range(300))
    assert read(f"gene;a;b\n{rows}H;0,5;3\n", Hints()).values[-1].tolist() == [0.5, 3]


def test_a_gct_of_another_size_than_it_declares_is_reported(read):
    assert len(read("#1.2\n9\t5\n" + GCT).genes) == 6
    assert "declares 9 genes × 5 samples, but holds 6 × 5" in read.warnings[0]


PLAIN = "id\ta\tb\tc\nx\t1\t2\t3\ny\t4\t5\t6\nz\t7\t8\t9\n"


@pytest.mark.parametrize(
    ("hints", "samples"),
    [
        (Hints("rows"), "abc"),
        (Hints("columns"), "xyz"),
        (Hints(samples=list("XYZ")), "xyz"),
        (Hints(gene_keys=lambda: set("ABC")), "xyz"),
    ],
)
def test_what_settles_an_orientation(read, hints, samples):
    assert read(PLAIN, hints).samples == list(samples)


LONG = "gene\ta\tb\n" + "".join(f"G{i}\t{i}\t{i * 7 % 1000}\n" for i in range(2000))
PACKED = gzip.compress(LONG.encode())
REFUSED = {
    "empty": (b"", "is empty"),
    "blank": ("\n \n", "is empty"),
    "empty gzip": (gzip.compress(b""), "is empty"),
    "header only": ("gene\ta\tb\n", "no rows below"),
    "no header": ("ENSG00000000001\t1\t2\nENSG00000000002\t3\t4\n", "has no header"),
    "cut gzip": (PACKED[:-300], "is cut off.*again"),
    "gzip without its checksum": (PACKED[:-4], "is cut off"),
    "damaged gzip": (PACKED[:-8] + b"\0" * 8, "is damaged"),
    "cut bgzip": (bgzip(TSV.encode(), end=False), "is cut off"),
    "cut row": (LONG + "H\t1", "line 2002.*'H' has 2 cells, but the header has 3.*copy it again"),
    "long row": (LONG + "H\t1\t2\t3\n", "line 2002.*has 4 cells"),
    "rows that make up for each other": (LONG + "H\t1\nI\t1\t2\t3\n", "line 2002"),
    "lost name": (TSV.replace("\tS4", ""), "line 1.*lost its name"),
    "blank name": (TSV.replace("\tS4", "\t"), "column 5 has no name"),
    "open quote": (LONG + '"H\t1\t2\n', "line 2002.*not closed"),
    "text": (LONG + "H\t1\thigh\n", "line 2002, column b: 'high' is not a number"),
    "dash": (LONG + "H\t1\t-\n", "line 2002, column b: '-'.*missing value, write NA"),
    "cut bz2": (bz2.compress(LONG.encode())[:-30], "is cut off"),
    "cut xz": (lzma.compress(LONG.encode())[:-30], "is cut off"),
    "cut zstd": (zstd(LONG)[:-30], "cut off"),
    "cut zip": (zipped({"a": LONG})[:-30], "cut off"),
    "zip of two": (zipped({"a": TSV, "b": TSV}), r"2 files \(a, b\)"),
    "packed twice": (bz2.compress(PACKED), "compressed twice"),
    "cut feather": (feather(FRAME)[:-20], "damaged Feather"),
    "short header": ("gene\ta\tb\nA\t1\t2\t3\t4\nB\t1\t2\t3\t4\n", "has 5 cells, but the header has 3"),
    "text in the first row": ("gene\ta\tb\nA\tlow\t1\nB\t2\t3\nC\t4\t5\n", "line 2, column a: 'low'"),
    "a sample of text": (labelled({"gene": GENES}, frame=FRAME.assign(S4="x")), "line 2, column S4"),
    "text in parquet": (FRAME.map(repr).assign(S4=[*"12345", "x"]).to_parquet, "row 6, column S4: 'x'"),
    "two decimal marks": ("gene;a;b\nA;0,5;1,5\nB;2.5;3,5\n", "line 3, column a.*one kind of decimal"),
    "thousands": ("gene\ta\tb\nA\t1,234\t5\nB\t6\t7\n", "line 2, column a.*decimals or thousands"),
    "german thousands": ("gene;a;b\nA;1.234;5\nB;6;7\n", "decimals or thousands"),
    "many thousands": ("\t".join(["gene", *map(str, range(40))]) + "\nA" + "\t1.230\t5" * 20, "or thousands"),
    "duplicate samples": ("gene\ta\tb\ta\nA\t1\t2\t3\n", "duplicate sample a"),
    "duplicate rows": ("sample\tA\tB\na\t1\t2\na\t3\t4\n", "duplicate sample a"),
    "orientation": (PLAIN, "orientation cannot be told.*input.genes_in"),
    "cut parquet": (FRAME.to_parquet()[:-20], "damaged Parquet"),
    "cut xlsx": (zipped({"[Content_Types].xml": "<"}), "not a whole xlsx"),
    "cut h5ad": (b"\x89HDF\r\n\x1a\n" + b"\0" * 99, "damaged AnnData"),
    "binary": (bytes(range(256)), "not text"),
    "web page": ("<!DOCTYPE html><html>", "web page"),
    "huge gct": ("#1.2\n900000000\t5\n" + GCT, "more than 1,000,000 genes"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_file_and_the_cause(read, case):
    content, cause = REFUSED[case]
    with pytest.raises(AnchorrepError, match=f"my data.*{cause}"):
        read(content, Hints())


@pytest.mark.parametrize("limit", ["GENES", "SAMPLES", "VALUES", "TISSUE_VALUES", "LINE_LENGTH"])
def test_limits_stop_the_reading_early(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(AnchorrepError, match=r"more than 1 .*the limit"):
        read(LONG + "H\t1\tnever reached\n", Hints())


@pytest.mark.parametrize(
    ("name", "shape", "gene", "sample", "value", "warns"),
    [
        ("formats/v8_per_tissue_gct13.sample.gct", (56200, 4), "ENSG00000223972.5", "GTEX-R55E", 0.0673, 1),
        ("gtex_v8_tpm/gene_tpm.first97.gct.gz", (97, 17382), "ENSG00000223972.5", "GTEX-1117F", 0, 1),
        ("geuvadis/fastqtl.phenotypes.bed.gz", (364, 373), "ENSG00000237438.1", "HG00096", -0.38064969, 0),
        ("gtex_brain/counts.tsv.gz", (200, 1257), "ENSG00000000419.8", "GTEX-11ZU8", 246, 0),
        ("gtex_fpkm/Uterus.fpkm.txt.gz", (19316, 82), "PDGFD", "GTEX-WWYW", 239.52, 0),
    ],
)
def test_real_files(shared, name, shape, gene, sample, value, warns):
    warnings = []
    block = join(Path(name), read_blocks(shared / "data" / name, Hints(), warnings.append))
    assert (block.values.shape, block.genes[0].id, len(warnings)) == (shape, gene, warns)
    assert block.samples[0].startswith(sample)
    assert block.values[0, 0] == pytest.approx(value)
