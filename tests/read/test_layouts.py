import h5py
import numpy as np
import pandas as pd
import pytest

from anchorrep.config import parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join.load import load_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.read.block import join
from anchorrep.read.expression import read_blocks
from anchorrep.read.orientation import Hints
from anchorrep.read.table import read_table

GENES = [f"ENSG{i:011}" for i in range(8)]
SAMPLES = ["S1", "S2", "S3", "S4"]
RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(RANDOM.uniform(5, 15, (8, 4)), pd.Index(GENES, name="gene_id"), SAMPLES)
SMALL = FRAME / 1000


@pytest.fixture
def read(tmp_path):
    def read(content, **hints):
        read.path, read.warnings = tmp_path / "Liver.tsv", []
        read.path.write_text(content if isinstance(content, str) else content.to_csv(sep="\t"))
        block = join(read.path, read_blocks(read.path, Hints(**hints), read.warnings.append))
        return pd.DataFrame(
            block.values, pd.Index([g.id for g in block.genes], name="gene_id"), block.samples
        )

    return read


def side_by_side(kinds):
    """Each sample's columns in turn, named by formats or by pairs of them."""
    columns = [(form, sample, frame[sample]) for sample in SAMPLES for form, frame in kinds.items()]
    frame = pd.concat([column for *_, column in columns], axis=1)
    frame.columns = pd.Index(
        [(sample, form[0]) if isinstance(form, tuple) else form.format(sample) for form, sample, _ in columns]
    )
    return frame


@pytest.mark.parametrize(
    "kinds",
    [
        {"{}.AVG_Signal": FRAME, "{}.Detection Pval": SMALL, "{}.BEAD_STDERR": FRAME + 1},
        {"{}": FRAME, "Detection Pval": SMALL},
        {"{}": FRAME, "{}_pval": SMALL},
        {"Detection-{}": SMALL, "AVG_Signal-{}": FRAME},
        {"{} (VALUE)": FRAME, "{} (ABS_CALL)": FRAME.map(lambda _: "P")},
        {("Signal",): FRAME, ("Detection",): SMALL},
    ],
)
def test_the_only_kind_of_column_that_is_expression_is_read_and_named(read, kinds):
    pd.testing.assert_frame_equal(read(side_by_side(kinds)), FRAME)
    (warning,) = read.warnings
    assert f"has {len(kinds)} kinds of column" in warning


@pytest.mark.parametrize(
    ("kinds", "measure"),
    [
        ({"{}_count": FRAME + 1, "{}_TPM": FRAME}, "tpm"),
        ({"abundance.{}": SMALL, "counts.{}": FRAME, "length.{}": FRAME + 1}, "counts"),
        ({"{}": FRAME, "{}.fpkm": SMALL}, "bare"),
        ({"{}Counts": FRAME + 1, "{}TPM": FRAME}, "TPM"),
        ({"{}_mean": FRAME, "{}_sd": FRAME + 1}, "mean"),
        ({"{}_tpm": FRAME, "{}_pval": SMALL, "{}_odd one": FRAME + 1}, "tpm"),
        ({"{}": FRAME, "{}.1": SMALL}, "bare"),
        ({"{}_foo": FRAME, "{}_bar": SMALL}, "foo"),
        (
            {
                ("raw_count",): FRAME,
                ("scaled_estimate",): SMALL,
                ("transcript_id",): FRAME.map("uc{}".format),
            },
            "raw_count",
        ),
    ],
)
def test_of_two_measures_the_user_chooses(read, kinds, measure):
    with pytest.raises(AnchorrepError, match=rf"{len(kinds)} kinds of column.*input\.measure"):
        read(side_by_side(kinds))
    pd.testing.assert_frame_equal(read(side_by_side(kinds), measure=measure), FRAME)
    assert read.warnings == []


@pytest.mark.parametrize("forms", [("{}_tumour", "{}_norm"), ("{}", "{}_b"), ("{}_1_tpm", "{}_2_tpm")])
def test_two_samples_of_a_donor_are_not_kinds_of_column(read, forms):
    frame = side_by_side(dict(zip(forms, (FRAME, FRAME + 1), strict=True)))
    pd.testing.assert_frame_equal(read(frame), frame)
    assert read.warnings == []


def test_kinds_of_column_under_unknown_words_are_not_read_silently(read):
    frame = side_by_side({"{}_rma": FRAME, "{}_gcrma": FRAME + 1})
    pd.testing.assert_frame_equal(read(frame), frame)
    assert "marked rma, gcrma were all read as samples" in read.warnings[0]
    pd.testing.assert_frame_equal(read(frame, measure="rma"), FRAME)


def test_samples_that_r_numbered_after_a_measure_are_samples(read):
    frame = FRAME.set_axis([f"counts.{i}" for i in range(1, 5)], axis=1)
    pd.testing.assert_frame_equal(read(frame), frame)


def test_columns_that_differ_only_in_size_are_read_and_reported(read):
    frame = side_by_side({"{}_liver": FRAME, "{}_blood": FRAME * 20})
    pd.testing.assert_frame_equal(read(frame), frame)
    assert "marked liver, blood were all read as samples" in read.warnings[0]
    pd.testing.assert_frame_equal(read(frame, measure="liver"), FRAME)
    pd.testing.assert_frame_equal(read(frame, samples=list(frame)), frame)
    assert read.warnings == []


def test_columns_that_another_file_lists_keep_their_names(read):
    listed = [f"{sample}_tpm" for sample in SAMPLES]
    frame = read(side_by_side({"{}_count": SMALL, "{}_tpm": FRAME}), samples=listed)
    pd.testing.assert_frame_equal(frame, FRAME.set_axis(listed, axis=1))


@pytest.mark.parametrize("ids_first", [True, False])
def test_of_two_header_rows_the_one_with_ids_names_the_samples(read, ids_first):
    rows = [pd.Index(SAMPLES, name="id"), pd.Index(["case", "case", "well", "well"], name="group")]
    frame = FRAME.set_axis(pd.MultiIndex.from_arrays(rows if ids_first else rows[::-1]), axis=1)
    pd.testing.assert_frame_equal(read(frame), FRAME)
    assert not ids_first or "not read: group (case, case, well" in read.warnings[0]


def test_the_header_row_that_matches_the_other_files_names_the_samples(read):
    frame = FRAME.set_axis(pd.MultiIndex.from_arrays([list("abcd"), SAMPLES]), axis=1)
    pd.testing.assert_frame_equal(read(frame, samples=SAMPLES), FRAME)


def test_labels_that_the_header_of_a_bed_file_lacks(read):
    rows = FRAME.to_csv(sep="\t", header=False).replace("ENSG", "1\t5\t6\tENSG").splitlines()
    rows = ["\t".join([*row.split("\t")[:4], ".", "+", *row.split("\t")[4:]]) + "\n" for row in rows]
    pd.testing.assert_frame_equal(read("#chr\tstart\tend\tpid\tS1\tS2\tS3\tS4\n" + "".join(rows)), FRAME)


@pytest.mark.parametrize("frame", [FRAME, FRAME.round()[:].astype(int)], ids=["fractions", "counts"])
def test_a_matrix_with_no_sample_ids_keeps_its_first_gene(read, frame):
    text = frame.T.to_csv(index=False)
    found = read(text)
    assert (found.index.tolist(), found.columns[0]) == (GENES, "Liver_row1")
    np.testing.assert_array_equal(found, frame)
    assert "no column of sample IDs" in read.warnings[0]
    with pytest.raises(AnchorrepError, match="no column of sample IDs, so it cannot be joined"):
        read(text, samples=["0", "1", "2", "3"])


def test_whole_numbers_that_may_be_a_gene_or_the_ids_are_reported(read):
    read("A1BG,A2M,NAT1\n7,1,2\n9,3,4\n", genes_in="columns")
    assert "numbers under A1BG (7, 9) were taken as the sample IDs" in read.warnings[0]


LONG = FRAME.reset_index().melt("gene_id", var_name="sample", value_name="tpm").set_index("gene_id")


def test_long_tables(read):
    shuffled = LONG.assign(count=1, donor="D").sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(read(shuffled, measure="tpm").loc[GENES, SAMPLES], FRAME)
    pd.testing.assert_frame_equal(read(LONG.set_axis(["mouse", "y"], axis=1).assign(rin=7.5)), FRAME)
    assert read(LONG[:-1]).isna().sum().tolist() == [0, 0, 0, 1]
    assert "no row for 1 of its 32 pairs" in read.warnings[0]
    for table, message in [
        (shuffled, "2 kinds of column for a sample: tpm, count"),
        (pd.concat([LONG, LONG[-1:]]), f"2 rows for the gene {GENES[-1]} in the sample S4"),
        (FRAME.set_axis(["Length", "EffectiveLength", "TPM", "NumReads"], axis=1), "file of one sample"),
    ]:
        with pytest.raises(AnchorrepError, match=message):
            read(table)


NOTES = (
    '!Series_title\t"A, B"\n' + '!Series_summary\t"more"\n' * 120 + "\n"
    '!Sample_title\t"a"\t"b"\t"c"\t"d"\n!Sample_geo_accession\t"S1"\t"S2"\t"S3"\t"S4"\n'
    '!Sample_characteristics_ch1\t"age: 54"\t"age: 61"\t"sex: F"\t"age: 7"\n'
    '!Sample_characteristics_ch1\t"sex: M"\t"sex: F"\t""\t"sex: M"\n!series_matrix_table_begin\n'
)
END = "!series_matrix_table_end\n"


def test_a_geo_series_matrix_and_its_samples(read):
    table = FRAME.rename_axis("ID_REF").to_csv(sep="\t", quoting=2)
    pd.testing.assert_frame_equal(read(NOTES + table + END), FRAME)
    assert read.warnings == []
    saved = "\ufeff" + (NOTES + table + END).replace("\n", "\t\n").replace("\t", ";")
    pd.testing.assert_frame_equal(read(saved), FRAME)
    assert read_table(read.path, pytest.fail).rows[0] == ["S1", "a", "54", "M"]
    with pytest.raises(AnchorrepError, match="cut off"):
        read(NOTES + table)
    with pytest.raises(AnchorrepError, match=r"no values.*supplementary"):
        read(NOTES + table.splitlines(True)[0] + END)
    samples = read_table(read.path, pytest.fail)
    assert samples.header == ["sample", "sample_name", "age", "sex"]
    assert samples.rows[1:3] == [["S2", "b", "61", "F"], ["S3", "c", "", "F"]]


@pytest.mark.parametrize(
    ("text", "header"),
    [
        ("#Sample ID\tAge\n#Which\tYears\n#STRING\tNUMBER\n#1\t1\nSAMPLE_ID\tAGE\nS1\t5\n", "SAMPLE_ID"),
        ("My study\n#Who\tWhere\n#STRING\tSTRING\nPATIENT_ID\tSITE\nP1\tlung\n", "PATIENT_ID"),
        ("# notes\n#SampleID\tsite\nS1\tlung\nS2\tskin\n", "#SampleID"),
        ("#ID\tS1\tS2\nsex\tmale\tfemale\nage\t50\t60\n", "#ID"),
    ],
)
def test_comments_above_a_table(tmp_path, text, header):
    (tmp_path / "table").write_text(text)
    assert read_table(tmp_path / "table", pytest.fail).header[0] == header


def test_h5ad_layers_and_a_filter_that_is_not_installed(tmp_path):
    with h5py.File(path := tmp_path / "a.h5ad", "w") as file:
        file["layers/tpm"], file["obs/i"], file["var/i"] = FRAME.T, SAMPLES, GENES
        for name in ("obs", "var"):
            file[name].attrs.update({"_index": "i", "column-order": []})
        X = file.create_dataset("X", (4, 8), "f8", chunks=(4, 8), compression=400, allow_unknown_filter=True)
        X.id.write_direct_chunk((0, 0), b"packed")
    np.testing.assert_array_equal(next(read_blocks(path, Hints(measure="tpm"), pytest.fail)).values, FRAME)
    with pytest.raises(AnchorrepError, match=r"filter number 400, which is not installed.*hdf5plugin"):
        next(read_blocks(path, Hints(), pytest.fail))
    with pytest.raises(AnchorrepError, match=r"has no counts.*X, tpm"):
        next(read_blocks(path, Hints(measure="counts"), pytest.fail))


def test_a_geo_series_matrix_is_its_own_sample_table_and_covariates(tmp_path):
    frame = pd.DataFrame(RANDOM.normal(size=(8, 40)), FRAME.index, [f"GSM{i:06}" for i in range(40)])
    notes = [
        ["!Series_title", "x"],
        ["!Sample_characteristics_ch1", *(f"tissue: {'liver' if i < 20 else 'lung'}" for i in range(40))],
        ["!Sample_characteristics_ch1", *(f"age: {20 + i}" for i in range(40))],
    ]
    table = frame.rename_axis("ID_REF").to_csv(sep="\t")
    (path := tmp_path / "series").write_text("".join("\t".join(row) + "\n" for row in notes) + table)
    files = {"expression": str(path), "tissue_column": "tissue"}
    config = parse_config({"input": files, "tissues": {"min_samples": 10}})
    _, lung = (prepare_tissue(config, raw) for raw in load_tissues(config, pytest.fail))
    assert (lung.info.name, lung.info.anchor_names) == ("lung", ["age"])
    np.testing.assert_array_equal(lung.anchors[:, 0], range(40, 60))
    np.testing.assert_array_equal(lung.expression, frame.T[20:])
