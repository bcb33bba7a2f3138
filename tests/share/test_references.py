"""`input.known`, `input.truth` and `pairs`, from their files."""

import gzip
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from anchorrep import AnchorrepError
from anchorrep.config import parse_config
from anchorrep.read import delimited
from anchorrep.share.references import read_references
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import TissueInfo

GENES = [f"ENSG0000000000{i}.2" for i in range(5)]
SHARED = SharedGenes(GENES, [0, 1], None)
INFO = TissueInfo("Lung", [], [], GENES, ["TP53", "MDM2", "NA", "EGFR", "MYC"], [], 0)


@pytest.fixture
def read(tmp_path):
    def read(name, content, role="known"):
        path = tmp_path / name
        content(path) if callable(content) else path.write_text(content)
        given = {"known": {"input": {"known": {"x": path}}}, "exclude": {"pairs": {"exclude": path}}}
        read.warnings = []
        config = parse_config(given.get(role, {"input": {role: path}}))
        return read_references(config, SHARED, [INFO], read.warnings.append)

    return read


def written(pair_set):
    return [divmod(key, 5) for key in pair_set.keys.tolist() if key // 5 < key % 5]


TABLE = pd.DataFrame(
    {"from": ["TP53", "MDM2", "egfr", "TP53"], "to": ["MDM2", "TP53", "NA", "OTHER"], "score": 0.5}
)


@pytest.mark.parametrize("block", [3, 10**6])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.tsv", {"sep": "\t", "index": False}),
        ("a.tsv.gz", {"sep": "\t", "index": False, "header": False}),
        ("a.txt", {"sep": " ", "index": False, "header": False, "columns": ["from", "to"]}),
        ("a.csv", {"quoting": 2}),
    ],
)
def test_a_table_of_pairs_in_its_usual_forms(read, monkeypatch, name, options, block):
    monkeypatch.setattr(delimited, "BLOCK_VALUES", block)
    known = read(name, lambda path: TABLE.to_csv(path, **options)).known["x"]
    assert written(known.pairs) == [(0, 1), (2, 3)]
    assert (known.n_matched, known.n_listed) == (4, 5)


@pytest.mark.parametrize(
    "text", ['"","a","b"\n"3","TP53","MYC"\n"8","TP53","X"\n', "a\tb\n3\tTP53\tMYC\n8\tTP53\tX\n"]
)
def test_the_row_names_of_a_table_that_was_filtered_in_r(read, text):
    assert written(read("r.txt", text, "exclude").excluded) == [(0, 4)]


def test_comments_blank_rows_and_padding_among_the_pairs(read):
    text = 'a,b\n TP53 , MDM2\n\n,\n# from a paper\n"EGFR", "MYC"\n'
    known = read("a.csv", text).known["x"]
    assert (written(known.pairs), known.n_listed) == ([(0, 1), (3, 4)], 4)


def test_a_symbol_of_two_genes_excludes_both_and_makes_neither_known(read, monkeypatch):
    monkeypatch.setitem(globals(), "INFO", replace(INFO, symbols=["TP53", "TWIN", "TWIN", "EGFR", "MYC"]))
    assert written(read("a.tsv", "TP53\tTWIN\nMYC\tEGFR\n", "exclude").excluded) == [(0, 1), (0, 2), (3, 4)]
    assert written(read("a.tsv", "TP53\tTWIN\nMYC\tEGFR\n").known["x"].pairs) == [(3, 4)]


def test_a_workbook_and_a_single_pair(read):
    assert written(read("a.xlsx", lambda path: TABLE.to_excel(path, index=False)).known["x"].pairs) == [
        (0, 1),
        (2, 3),
    ]
    assert written(read("a.parquet", TABLE.to_parquet).known["x"].pairs) == [(0, 1), (2, 3)]
    for text in ("TP53 MYC", "TP53\tMYC\n", "TP53,MYC\n", "gene_a\tgene_b\nTP53\tMYC\n"):
        assert written(read("one.tsv", text, "exclude").excluded) == [(0, 4)]


def test_gene_sets_by_id_or_symbol_but_not_the_large_ones(read, capsys):
    large = "\t".join(["MYC", "EGFR", *(f"X{i}" for i in range(99))])
    known = read("a.gmt", f"one\t\tTP53\tENSG00000000001\tEGFR\nlarge\tabout\t{large}\n").known["x"]
    assert written(known.pairs) == [(0, 1), (0, 3), (1, 3)]
    said = capsys.readouterr().err
    assert "1 of 2 sets have over 100 genes" in said and "4 of its 103 genes matched, in 3 pairs" in said


def test_the_cross_mappability_table_has_other_versions_and_no_header(read):
    rows = "ENSG00000000004.9\tENSG00000000001.13\t0.5\n" + "ENSG00000000077.1\tENSG00000000000.1\t12\n" * 9
    found = read("cross.txt.gz", lambda path: path.write_bytes(gzip.compress(rows.encode())), "exclude")
    assert written(found.excluded) == [(1, 4)]
    with pytest.raises(AnchorrepError, match=r"line 11.*cut off"):
        read("cut.txt", rows + "ENSG000", "exclude")


@pytest.mark.parametrize(
    ("name", "text", "role", "message"),
    [
        ("a.gmt", "one\tna\tP1\tP2\n", "known", r"input.known.x: no gene of .*a.gmt \(P1, P2\) matches"),
        ("a.tsv", "P1\tP2\nP3\tP4\n", "exclude", "pairs.exclude: no gene of"),
        ("a.txt", "TP53\nMDM2\nMYC\n", "known", "one column"),
        ("truth.tsv", "tissue\tregulator\ttarget\nLung\tP\tQ\n", "truth", "no edge of the true network"),
        ("truth.csv", "tissue,from,to\n", "truth", "input.truth: .* has no column regulator"),
    ],
)
def test_a_file_of_no_use_is_refused(read, name, text, role, message):
    with pytest.raises(AnchorrepError, match=message):
        read(name, text, role)


def test_genes_without_a_pair_and_neighbours_without_positions_are_warned_of(read):
    read("a.tsv", "TP53\tP1\nP2\tMYC\n")
    assert "2 of its 4 genes matched, but" in read.warnings[0]
    config, warnings = parse_config({"pairs": {"exclude_neighbours": True}}), []
    assert not len(read_references(config, SHARED, [INFO], warnings.append).excluded)
    assert "5 of the 5 genes have no position" in warnings[0]


def test_the_truth_keeps_the_edges_between_shared_genes_in_analysed_tissues(read):
    rows = [("Lung", GENES[2], GENES[0]), ("Skin", *GENES[:2]), ("Lung", "P", GENES[0])]
    text = "tissue\tregulator\ttarget\n" + "".join("\t".join(row) + "\n" for row in rows)
    assert np.array_equal(read("truth.tsv", text, "truth").truth, [[0, 2, 0]])
    assert read("truth.csv", "tissue,regulator,target\n", "truth").truth.shape == (0, 3)
