from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.gmt import read_gmt
from anchorrep.read.gtf import read_gtf
from anchorrep.study.finder import GeneFinder
from anchorrep.study.gene_ids import parts, split_ids

TP53 = "ENSG00000141510"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (f"{TP53}.18_4", (TP53, "", "")),
        (f"{TP53}.18_4_PAR_Y", (f"{TP53}_PAR_Y", "", "")),
        (f"{TP53}.18_7SK", (TP53, "", "7SK")),
        (f"{TP53}.18_4_HLA-A", (TP53, "", "HLA-A")),
        (f"{TP53}|TP53|7157", (TP53, "7157", "TP53")),
        (f"gene:{TP53}", (TP53, "", "")),
        (f"TP53_{TP53}", (TP53, "", "TP53")),
        (f"TP53 ({TP53})", (TP53, "", "TP53")),
        ("TP53 (7157)", ("", "7157", "TP53")),
        ("TP53..7157.", ("", "7157", "TP53")),
        ("?|100130426", ("", "100130426", "")),
        *((name, ("", "", name)) for name in ["AC012.1", "l(2)gl", "HGNC:5", f"chr1:5:9:clu_1:{TP53}"]),
    ],
)
def test_parts(name, expected):
    assert parts(name) == expected


def test_only_a_whole_file_shows_that_an_underscore_joins_two_names():
    assert split_ids(["A1BG_1", "TP53_7157"])[1] == ("", "7157", "TP53")
    assert split_ids(["ILMN_1", "ILMN_7157"])[1] == ("", "", "ILMN_7157")


def ensembl(i):
    return f"ENSG{i:011}"


SYSTEMS = {
    "lifted": (lambda i: f"{ensembl(i)}.4_2", lambda i: f"{ensembl(i)}.4_{2 + i % 2}"),
    "joined": (lambda i: f"{ensembl(i)}.1", lambda i: f"{ensembl(i)}.2_S{i}"),
    "renamed": (lambda i: f"S{i}|{100 + i}", lambda i: f"{'ST'[i % 2]}{i}|{100 + i}"),
    "entrez": (lambda i: f"S{i}|{100 + i}", lambda i: f"{100 + i}"),
    "underscore": (lambda i: f"S{i}_{100 + i}", lambda i: f"S{i}"),
    "annotated": (lambda i: f"S{i}", ensembl),
}


@pytest.mark.parametrize("case", SYSTEMS)
def test_tissues_in_different_systems_share_their_genes(study, case):
    for name, system in zip("AB", SYSTEMS[case], strict=True):
        study.expression[name] = study.expression[name][:11].set_axis(list(map(system, range(11))))
    files = study.gtf() if case == "annotated" else {}
    shared = study.shared(input=files)
    assert (len(shared.genes), study.warnings) == (11, [])
    rows = []
    for name, frame in study.expression.items():
        first = study.tissue(name, input=files).columns(shared.genes)[0]
        rows.append([frame.iloc[:, 0].tolist().index(value) for value in first])
    assert rows[0] == rows[1]


def test_a_shared_symbol_does_not_join_two_ensembl_genes(study):
    for name, last in (("A", 50), ("B", 60)):
        study.expression[name].index = [*(f"{ensembl(i)}_S{i}" for i in range(11)), f"{ensembl(last)}_S11"]
    assert len(study.shared().genes) == 11


def test_a_symbol_of_two_genes_links_neither(study):
    files = study.gtf()
    Path("genes.gtf").write_text(Path("genes.gtf").read_text().replace('"S3"', '"S2"'))
    study.expression["B"].index = [f"S{i}" for i in range(12)]
    assert study.shared(input=files).genes == [study.genes[i] for i in (0, 1, 4, 5, 6, 7, 8, 9, 10)]


def test_the_finder_knows_every_name_of_a_gene(study):
    study.expression["A"].index = [f"S{i}|{100 + i}" for i in range(12)]
    info = study.tissue(input=study.gtf()).info
    finder = GeneFinder(["S2|102", "S3|103"], [info])
    names = ["s3", "103", ensembl(3), ensembl(3) + ".7", "OLD|103", "S2", "S3|999", "S4", ""]
    assert [finder.find(name) for name in names] == [[1]] * 5 + [[0], [], [], []]


def test_a_numbered_symbol_is_not_taken_for_a_renamed_copy(study):
    study.expression["A"].index = ["RP11-9G1", "RP11-9G1.3", *(f"S{i}" for i in range(10))]
    assert not [text for text in study.tissue().info.warnings if "different genes" in text]


def line(sequence, feature, start, attributes):
    return f"{sequence}\tsrc\t{feature}\t{start}\t{start + 50}\t.\t+\t.\t{attributes}\n"


ANNOTATIONS = {
    "ensembl gff3": line("X", "chromosome", 1, "ID=chromosome:X")
    + line("X", "ncRNA_gene", 100, f'ID=gene:{TP53};Name=A%2C1;biotype=lncRNA;description=5" gene 2')
    + line("X", "lnc_RNA", 100, f"ID=transcript:T;Parent=gene:{TP53};Name=A-201;biotype=other")
    + "##FASTA\n>X\nACGT\n",
    "refseq gff3": line("NC_051356.1", "region", 1, "ID=NC_051356.1:1..9;chromosome=X;genome=chromosome")
    + line("NC_051356.1", "gene", 100, "ID=gene-A%2C1;Dbxref=GeneID:7;Name=A%2C1;gene_biotype=lncRNA")
    + line("NC_051356.1", "exon", 100, "ID=exon-1;Parent=rna-1;gene=A%2C1"),
    "exons alone": line("X", "exon", 100, f'gene_id "{TP53}"; gene_name "A,1"; gene_type "lncRNA";').replace(
        "150", "110"
    )
    + line("X", "exon", 100, f'gene_id "{TP53}";').replace("100", "140", 1),
}


@pytest.mark.parametrize("form", ANNOTATIONS)
def test_annotations(tmp_path, form):
    (tmp_path / "genes").write_text(ANNOTATIONS[form])
    (gene,) = read_gtf(tmp_path / "genes")
    assert gene[1:6] == ("A,1", "lncRNA", "X", 100, 150)
    assert (gene.id, gene.entrez) == (("A,1", "7") if "refseq" in form else (TP53, ""))


def refseq(sequences):
    text = "".join(
        line(sequence, "gene", 100, f'gene_id "S{i}_{j}"; db_xref "GeneID:{100 + i}"; gene "S{i}";')
        for j, (i, sequence) in enumerate(sequences)
    )
    Path("refseq.gtf").write_text(text)
    return {"annotation": "refseq.gtf"}


def test_refseq_accessions_are_chromosomes_and_its_entrez_numbers_are_ids(study):
    study.expression["A"].index = range(100, 112)
    places = [(0, "NC_000020.11"), (0, "NT_187633.1"), (1, "NC_000023.11"), (1, "NC_000024.10")]
    files = refseq([*places, (2, "NC_012920.1"), (3, "NC_000001.11"), (3, "NC_000002.12")])
    info = study.tissue(input=files).info
    assert (info.chromosomes[:5], info.symbols[0]) == (["20", "X", "MT", "", ""], "S0")
    assert (info.starts[:5], info.ends[:5]) == ([100, 100, 100, -1, -1], [150, 150, 150, -1, -1])
    assert study.tissue(input=files, genes={"exclude_chromosomes": [20, "X", "M"]}).info.genes[0] == "103"
    with pytest.raises(AnchorrepError, match=r"chromosomes are named NC_051356\.1.*GFF3"):
        study.tissue(input=refseq([(0, "NC_051356.1")]), genes={"exclude_chromosomes": ["X"]})


@pytest.mark.parametrize(
    "columns",
    [
        {"#chr": "chr7", "start": 10, "end": 90, "gene_id": None},
        {"seqnames": "7", "start": 11, "end": 90, "gene_id": None},
        {"Geneid": None, "Chr": "7;7", "Start": "50;11", "End": "90;20", "Strand": "-;-", "Length": 51},
    ],
)
def test_positions_from_the_matrix_count_from_one(study, columns):
    labels = pd.DataFrame({name: value or study.genes for name, value in columns.items()})
    study.expression["A"].index = pd.MultiIndex.from_frame(labels)
    info = study.tissue().info
    assert (info.chromosomes, info.starts, info.ends) == (["7"] * 12, [11] * 12, [90] * 12)


def test_all_unknown_targets_are_named_and_a_long_list_goes_on(study):
    study.expression["B"] = study.expression["B"][:11]
    with pytest.raises(AnchorrepError, match=r"unknown targets P, Q, R, T:.*ENSG00000000011.1 \(not in B\)"):
        study.shared(targets=[*study.genes, *"PQRT"])
    assert sorted(study.shared(targets=[*study.genes, "P"]).targets) == list(range(11))
    assert study.warnings[0].startswith("2 of 13 targets were left out: unknown target P:")


def test_a_gene_set_as_targets(study):
    Path("set.gmt").write_text("\t".join(["MINE", "", study.genes[2], "absent", study.genes[4], "\n"]))
    np.testing.assert_array_equal(sorted(study.shared(targets="set.gmt").targets), [2, 4])
    assert "1 of 3 targets" in study.warnings[0]


def test_gmt(tmp_path):
    (path := tmp_path / "sets").write_text("A\tna\tX\tY,1.0\tX\t\n\nA\t\tZ\n")
    assert read_gmt(path) == {"A": ["X", "Y"], "A (line 3)": ["Z"]}
    path.write_text("A na X Y\n")
    with pytest.raises(AnchorrepError, match=r"line 1.*tabs"):
        read_gmt(path)
