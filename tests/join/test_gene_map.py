"""input.gene_map, on small tables in the layouts of GEO, HGNC, BioMart and MGI."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from anchorrep.config import parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join.gene_map import GeneMap
from anchorrep.quality.table import gene_map_table

PLATFORM = """\
#ID = the probe
ID|GB_ACC|Gene Title|Gene Symbol|ENTREZ_GENE_ID
1_at|U1|a kinase|OLD1|11
2_s_at|U2|a kinase|OLD1|11
3_at|U3|two genes|BBB /// CCC|12 /// 13
4_at|U4||---|
5_at|U5|a channel|DDD|14
"""
EXON_ARRAY = """\
ID|seqname|gene_assignment
11|chr1|NM_1 // AAA // a kinase // 1p36 // 12 /// NM_2 // AAA // a kinase // 1p36 // 12
12|chr1|NM_3 // BBB // one/two // 1p36 // 11 /// NM_4 // CCC // other // 1p36 // 13
13|chr1|---
"""
AGILENT = """\
ID|NAME|GENE|GENE_NAME|GENE_SYMBOL
1|A_23_P1|3|a kinase|AAA
2|A_23_P2|1|a channel|BBB
3|A_23_P3|70|a pump|CCC
"""
HGNC_CUSTOM = """\
HGNC ID|Approved symbol|Approved name|Status|Previous symbols|Alias symbols|Ensembl gene ID
HGNC:1|AAA|a kinase|Approved|OLD1, OLD2|BBB, P50, OLD3|ENSG00000000001
HGNC:2|BBB|a channel|Approved|OLD3|P50|ENSG00000000002
HGNC:3|CCC|a pump|Approved|DDD|P60|
HGNC:4|DDD|a ligand|Approved|||
HGNC:5|OLD1|symbol withdrawn, see [HGNC:1]|Symbol Withdrawn|||
"""
HGNC_COMPLETE = (
    "hgnc_id\tsymbol\tname\talias_symbol\tprev_symbol\tentrez_id\n"
    'HGNC:1\tAAA\ta kinase\t"BBB|P50"\t"OLD1|OLD2"\t11\nHGNC:2\tBBB\ta channel\tP50\t\t12\n'
)
BIOMART = """\
Gene stable ID|Gene name|Mouse gene stable ID|Mouse gene name|Mouse homology type
ENSG00000000001|AAA|ENSMUSG00000000001|Trp1|ortholog_one2one
ENSG00000000002|C4A|ENSMUSG00000000002|C4b|ortholog_one2many
ENSG00000000003|C4B|ENSMUSG00000000003|Slp|ortholog_one2many
ENSG00000000004|DDD|ENSMUSG00000000003|Slp|ortholog_one2many
ENSG00000000005||ENSMUSG00000000005|Gm5|ortholog_one2one
"""
MGI_CLASSES = """\
DB Class Key|Common Organism Name|NCBI Taxon ID|Symbol|EntrezGene ID|Mouse MGI ID
71|mouse, laboratory|10090|Trp1|21|MGI:1
71|human|9606|AAA|11|
72|mouse, laboratory|10090|Slp|22|MGI:2
72|human|9606|BBB|12|
72|human|9606|CCC|13|
"""
MGI_ONE_TO_ONE = "MGI:1|Trp1|21|HGNC:1|AAA|11\nMGI:2|Slp|22|HGNC:2|BBB|12\n"
MGI_PHENOTYPES = "AAA|11|Trp1|MGI:1|MP:1, MP:2\nBBB|12|Slp|MGI:2|MP:1\n"
ILLUMINA = """\
ID|Entrez_Gene_ID|Symbol|Synonyms|Obsolete_Probe_Id
ILMN_1|11|OLD1|FLJ1|CCC; FLJ1
ILMN_2|13|P60||
"""
CLARIOM = "ID|SPOT_ID|SPOT_ID\nTC01000001.hg.1|Coding|NM_1 // RefSeq // a (big) kinase (AAA), mRNA. // chr1\n"
BRAINARRAY = "ID|SPOT_ID|ENTREZ_GENE_ID|Description\n11_at|11|11|a kinase\n12_at|12|12|a channel\n"
NCBI = "#tax_id\tGeneID\tSymbol\tSynonyms\tdbXrefs\n9606\t11\tAAA\tOLD1|P50\tMIM:1|Ensembl:ENSG00000000001\n"
MOUSE_FIRST = """\
Gene stable ID|Gene name|Human gene name
ENSMUSG00000000001|Trp1|AAA
ENSMUSG00000000002|Bbb|
"""
UNIPROT = "Entry|Gene Names\nP00001|AAA OLD1\nA0A000RBG1|BBB; CCC P60\n"


def written(folder, *tables):
    paths = [folder / f"map{i}.txt" for i in range(len(tables))]
    for path, text in zip(paths, tables, strict=True):
        path.write_text(text if "\t" in text else text.replace("|", "\t"))
    return list(map(str, paths))


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ([PLATFORM], {"1_at": "OLD1", "X2_s_at": "OLD1", "3_at": "BBB CCC", "4_at": "", "BBB": "BBB"}),
        ([PLATFORM], {"11": "OLD1", "14": "DDD", "99": None}),
        ([EXON_ARRAY], {"11": "AAA", "12": "BBB CCC", "13": ""}),
        ([AGILENT], {"1": "AAA", "2": "BBB", "3": "CCC"}),
        ([AGILENT], {"1": "BBB", "3": "AAA", "70": "CCC"}),
        ([HGNC_CUSTOM], {"OLD1": "AAA", "OLD3": "BBB", "P50": "AAA BBB", "P60": "CCC", "ZZZ": None}),
        ([HGNC_CUSTOM], {"BBB": "BBB", "DDD": "DDD", "ENSG00000000001.7": "AAA", "old2": "AAA"}),
        ([HGNC_CUSTOM], {"P60": None, "CCC": "CCC"}),
        ([HGNC_COMPLETE], {"OLD2": "AAA", "BBB": "BBB", "P50": "AAA BBB", "OLD1|11": "AAA"}),
        ([BIOMART], {"Trp1": "AAA", "C4b": "C4A", "C4B": "C4B", "Slp": "C4B DDD", "Gm5": "ENSG00000000005"}),
        ([BIOMART], {"ENSMUSG00000000001.2": "AAA", "ENSG00000000001": "AAA"}),
        ([MGI_CLASSES], {"Trp1": "AAA", "Slp": "BBB CCC", "BBB": "BBB"}),
        ([MGI_CLASSES], {"21": "AAA", "12": "BBB"}),
        (["Symbol|Common Organism Name|DB Class Key\nTrp1|mouse|7\nAAA|human|7\n"], {"Trp1": "AAA"}),
        ([MGI_ONE_TO_ONE], {"Trp1": "AAA", "Slp": "BBB"}),
        ([MGI_PHENOTYPES], {"Trp1": "AAA", "Slp": "BBB"}),
        (["old|new\nOLD1|AAA\nOLD2|BBB\n"], {"OLD1": "AAA", "AAA": "AAA"}),
        (["1_at|AAA\n2_at|BBB\n3_at|BBB\n"], {"1_at": "AAA", "3_at": "BBB", "BBB": "BBB"}),
        ([PLATFORM, HGNC_CUSTOM], {"1_at": "AAA", "5_at": "DDD", "OLD1": "AAA"}),
        ([HGNC_CUSTOM, PLATFORM], {"1_at": "AAA", "5_at": "DDD", "OLD1": "AAA"}),
        ([ILLUMINA, HGNC_CUSTOM], {"ILMN_1": "AAA", "ILMN_2": "CCC", "CCC": "CCC"}),
        ([CLARIOM], {"TC01000001.hg.1": "AAA"}),
        ([BRAINARRAY, HGNC_COMPLETE], {"11_at": "AAA", "12_at": "BBB"}),
        (["ID|GB_ACC\n7|NM_000001.2\n8|\n", "symbol|refseq\nAAA|NM_000001\n"], {"7": "AAA", "8": ""}),
        (["ID|ORF\n7|AAA\n8|AAA\n"], {"7": "AAA", "8": "AAA"}),
        ([NCBI], {"OLD1": "AAA", "ENSG00000000001.3": "AAA"}),
        ([MOUSE_FIRST], {"Trp1": "AAA", "AAA": "AAA", "Bbb": "ENSMUSG00000000002"}),
        ([MOUSE_FIRST], {"BBB": None, "TRP1": "AAA"}),
        ([MOUSE_FIRST], {"TRP1": None, "AAA": "AAA"}),
        (["Gene name|Human gene name\nTrp1|AAA\nBbb|\n"], {"BBB": None, "Bbb": ""}),
        ([UNIPROT], {"sp|P00001|AAA_HUMAN": "AAA", "P00001-2": "AAA", "A0A000RBG1": "BBB CCC"}),
        (["|human|mouse\n0|AAA|Trp1\n1|BBB|Slp\n"], {"Trp1": "AAA", "BBB": "BBB"}),
        ([BIOMART, "ID|Gene Symbol\n1_at|Trp1\n2_at|Slp\n"], {"1_at": "AAA", "2_at": "C4B DDD"}),
    ],
)
def test_each_name_leads_to_its_genes(tmp_path, tables, expected):
    gene_map = GeneMap(parse_config({"input": {"gene_map": written(tmp_path, *tables)}}), list(expected))
    found = {name: gene_map.genes_of(name) for name in expected}
    assert {name: genes and " ".join(sorted(genes)) for name, genes in found.items() if genes} == {
        name: genes for name, genes in expected.items() if genes
    }
    assert [name for name in found if found[name] is None] == [n for n in expected if expected[n] is None]


def test_the_highest_probe_is_kept_and_the_table_accounts_for_the_rest(study):
    frame = study.expression["A"]
    frame.index = ["1_at", "2_s_at", "3_at", "4_at", "5_at", *(f"G{i}" for i in range(7))]
    frame.iloc[1] += 5
    tissue = study.tissue(input={"gene_map": written(Path(), PLATFORM, HGNC_CUSTOM)})
    np.testing.assert_array_equal(tissue.columns(["AAA"])[:, 0], frame.iloc[1])
    assert tissue.info.places(["2_s_at", "G0"]).tolist() == [0, 2]
    assert gene_map_table([tissue.info]).drop(columns="tissue").to_numpy().tolist() == [
        ["1_at", "AAA", "merged"],
        ["2_s_at", "AAA", "kept"],
        ["3_at", "", "several genes"],
        ["4_at", "", "no gene"],
        ["5_at", "DDD", "kept"],
    ]


@pytest.mark.parametrize(
    ("form", "n_genes"), [("{}_at", 6), ("ENST{:011}", 6), ("spot{}", 6), ("ENSG{:011}", 12)]
)
def test_a_matrixs_own_symbols_merge_its_probes_but_not_ensembls_genes(study, form, n_genes):
    labels = {"gene_id": map(form.format, range(12)), "gene_name": [f"S{i // 2}" for i in range(12)]}
    study.expression["A"].index = pd.MultiIndex.from_frame(pd.DataFrame(labels))
    info = study.tissue().info
    assert (len(info.genes), len(info.warnings)) == (n_genes, int(n_genes == 6))


def test_probes_that_are_one_to_a_gene_keep_their_ids(study):
    labels = {"gene_id": [f"{i:02}_at" for i in range(12)], "gene_name": [f"S{i}" for i in range(12)]}
    study.expression["A"].index = pd.MultiIndex.from_frame(pd.DataFrame(labels))
    assert study.tissue().info.genes == labels["gene_id"]


def test_probes_of_unknown_genes_get_a_warning(study):
    study.expression["A"].index = [f"{i}_s_at" for i in range(12)]
    (warning,) = study.tissue().info.warnings
    assert "may join a gene with itself" in warning and "input.gene_map" in warning


def test_the_copy_on_y_of_a_renamed_gene_is_dropped(study):
    frame = study.expression["A"]
    frame.index = ["ENSG00000000001.1", "ENSG00000000001.1_PAR_Y", *(f"ENSG{i:011}" for i in range(10, 20))]
    frame.iloc[1] = frame.iloc[0]
    info = study.tissue(input={"gene_map": written(Path(), HGNC_CUSTOM)}).info
    assert (info.genes[0], info.dropped_genes) == ("AAA", {"_PAR_Y copy": 1})


def test_a_map_of_too_many_names_is_refused(study, monkeypatch):
    monkeypatch.setattr("anchorrep.read.limits.GENE_NAMES", 5)
    with pytest.raises(AnchorrepError, match=r"map0.txt: more than 5 names"):
        study.tissue(input={"gene_map": written(Path(), HGNC_CUSTOM)})


def test_a_map_that_cannot_serve(study):
    with pytest.raises(AnchorrepError, match=r"no column of map0.txt names genes"):
        study.tissue(input={"gene_map": written(Path(), "ID|title\n1_at|a kinase\n2_at|a pump\n")})
    assert (
        "is in input.gene_map" in study.tissue(input={"gene_map": written(Path(), PLATFORM)}).info.warnings[0]
    )
    with pytest.raises(AnchorrepError, match=r"input\.gene_map: .* only the column"):
        study.tissue(input={"gene_map": written(Path(), "symbol\nAAA\nBBB\n")})
    with pytest.raises(AnchorrepError, match=r"input\.gene_map: absent.txt does not exist"):
        study.tissue(input={"gene_map": "absent.txt"})


def test_a_table_that_does_not_exist_is_named(tmp_path):
    with pytest.raises(AnchorrepError, match=r"input\.gene_map: .*absent\.txt does not exist"):
        GeneMap(parse_config({"input": {"gene_map": str(tmp_path / "absent.txt")}}), ["AAA"])
