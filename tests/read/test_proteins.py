"""Made-up proteins under the headers that FragPipe, MaxQuant and DIA-NN write."""

import numpy as np
import pandas as pd
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.block import join
from anchorrep.read.expression import read_blocks
from anchorrep.read.orientation import Hints

GENES = ["AAA", "BBB", "CCC", "DDD"]
ACCESSIONS = ["P1", "P2", "P3", "P4"]
SAMPLES = ["A 1", "b_2", "3"]
VALUES = np.arange(12).reshape(4, 3) + 20.5


def of_samples(form, values=VALUES):
    return {form.format(name): values[:, i] for i, name in enumerate(SAMPLES)}


def summaries(*names):
    return dict.fromkeys(names, (3, 1, 4, 1))


MAXQUANT_LABELS = {
    "Protein IDs": [f"{name};Q9" for name in ACCESSIONS],
    "Majority protein IDs": ACCESSIONS,
    "Peptide counts (all)": "3;1",
    "Protein names": "5' nuclease, long form",
    "Gene names": GENES,
    **summaries("Number of proteins", "Peptides", "Mol. weight [kDa]", "Q-value", "Score", "Intensity"),
    **of_samples("Peptides {}", VALUES // 9),
    **of_samples("Sequence coverage {} [%]", VALUES / 9),
    **of_samples("Intensity {}", VALUES * 2),
}
MAXQUANT_END = {"Only identified by site": "", "Reverse": "", "Potential contaminant": "", "id": range(4)}
MAXQUANT = {
    **MAXQUANT_LABELS,
    **summaries("iBAQ", "iBAQ peptides"),
    **of_samples("iBAQ {}", VALUES * 3),
    **of_samples("LFQ intensity {}"),
    **of_samples("MS/MS count {}", VALUES // 21),
    **MAXQUANT_END,
}
TMT = {
    "Index": GENES,
    "NumberPSM": 9,
    "ProteinID": ACCESSIONS,
    "MaxPepProb": 0.99,
    "ReferenceIntensity": 21.5,
    **of_samples("{}"),
}
DIANN_LABELS = {
    "Protein.Group": ACCESSIONS,
    "Protein.Names": "X_HUMAN",
    "Genes": GENES,
    "First.Protein.Description": "",
    **summaries("N.Sequences", "N.Proteotypic.Sequences"),
}
FORMS = {
    "maxquant": MAXQUANT,
    "fragpipe": {
        "Protein": [f"sp|{name}|X_HUMAN" for name in ACCESSIONS],
        "Protein ID": ACCESSIONS,
        "Entry Name": "X_HUMAN",
        "Gene": GENES,
        "Protein Existence": "1:Experimental evidence at protein level",
        **summaries("Protein Length", "Protein Probability", "Combined Total Peptides"),
        **summaries("Combined Spectral Count", "Combined Unique Spectral Count"),
        **of_samples("{} Spectral Count", VALUES // 9),
        **of_samples("{} Unique Spectral Count", VALUES // 9),
        **of_samples("{} Intensity", VALUES * 2),
        **of_samples("{} MaxLFQ Intensity"),
        "Indistinguishable Proteins": "",
    },
    "tmt by gene": TMT,
    "tmt by protein": {"Index": ACCESSIONS, "Gene": GENES, "Organism": "Homo sapiens", "RefInt_plex1": 20.5}
    | {name: cells for name, cells in TMT.items() if name != "Index"},
    "dia-nn": DIANN_LABELS | of_samples("D:\\runs\\{}.raw"),
    "dia-nn on linux": DIANN_LABELS | of_samples("/runs/{}.mzML"),
    "dia-nn by gene": {"Genes": GENES, **summaries("N.Sequences", "N.Proteotypic.Sequences")}
    | of_samples("{}.d"),
}


@pytest.fixture
def read(tmp_path):
    def read(columns, saved_as="tsv", **hints):
        path, frame = tmp_path / "proteins", pd.DataFrame(columns)
        if saved_as == "parquet":
            frame.to_parquet(path)
        else:
            frame.to_csv(path, sep="," if saved_as == "csv" else "\t", index=False)
        read.warnings = []
        return join(path, read_blocks(path, Hints(**hints), read.warnings.append))

    return read


@pytest.mark.parametrize("saved_as", ["tsv", "csv", "parquet"])
@pytest.mark.parametrize("form", FORMS)
def test_every_table_gives_its_genes_and_samples(read, form, saved_as):
    block = read(FORMS[form], saved_as)
    assert ([gene.id for gene in block.genes], block.samples) == (GENES, SAMPLES)
    np.testing.assert_array_equal(block.values, VALUES)
    assert len(read.warnings) == (form in ("maxquant", "fragpipe"))


def test_measure_chooses_another_kind(read):
    np.testing.assert_array_equal(read(MAXQUANT, measure="ibaq").values, VALUES * 3)
    assert read.warnings == []
    with pytest.raises(AnchorrepError, match="LFQ intensity, Intensity, iBAQ, MS/MS count"):
        read(MAXQUANT, measure="tpm")


def test_reporter_channels_are_samples_but_their_sums_are_not(read):
    channels = {
        **summaries("Reporter intensity corrected 1", "Reporter intensity 1", "Reporter intensity count 1"),
        **of_samples("Reporter intensity corrected 1 {}"),
        **of_samples("Reporter intensity 1 {}", VALUES + 1),
        **of_samples("Reporter intensity count 1 {}", VALUES // 9),
    }
    block = read(MAXQUANT_LABELS | channels)
    assert block.samples == [f"1 {name}" for name in SAMPLES]
    np.testing.assert_array_equal(block.values, VALUES)


def test_samples_keep_the_whole_headers_that_another_file_lists(read):
    listed = [f"LFQ intensity {name}" for name in SAMPLES]
    assert read(MAXQUANT, samples=listed).samples == listed


def test_an_intensity_of_zero_is_missing_but_a_count_or_ratio_is_not(read):
    assert np.isnan(read(MAXQUANT | of_samples("LFQ intensity {}", VALUES - 20.5)).values[0, 0])
    assert read(MAXQUANT, measure="MS/MS count").values[0, 0] == 0
    assert read(TMT | of_samples("{}", VALUES - 20.5)).values[0, 0] == 0


def test_groups_take_their_leading_gene_or_accession(read):
    genes = read(MAXQUANT | {"Gene names": ["AAA;AAB", "", "DDD;CCC", "DDD;DDD"]}).genes
    assert [gene.id for gene in genes if not gene.unfit] == ["AAA", "P2", "DDD"]
    assert genes[2].unfit == "group of several genes"


def test_decoys_and_contaminants_are_marked(read):
    marks = {"Reverse": ["+", "", "", ""], "Majority protein IDs": ["P1", "CON__P2", "P3", "P4"]}
    genes = read(MAXQUANT | marks | {"Only identified by site": ["", "", "+", ""]}).genes
    assert [gene.unfit for gene in genes] == ["decoy", "contaminant", "only identified by site", ""]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (DIANN_LABELS | {"Run": "a", "Precursor.Id": "AK2", "PG.MaxLFQ": 5.5}, "Give its pg_matrix.tsv"),
        (TMT | {"": 1.5, "last": 2.5}, "lost a name"),
        (DIANN_LABELS, "no columns of samples"),
        (DIANN_LABELS | {"a.raw": "1,234.5", "b.raw": "2,345.5"}, "no thousands separators"),
        (TMT | {"b_2": "high"}, "column b_2: 'high' is not a number"),
    ],
)
def test_refusals(read, columns, message):
    with pytest.raises(AnchorrepError, match=message):
        read(columns)
