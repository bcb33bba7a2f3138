import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.gene_list import read_gene_list
from anchorrep.read.gtf import read_gtf
from anchorrep.read.table import read_table


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "file").write_text(text)
        return tmp_path / "file"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "sample\ttissue\n01\tWhole Blood\n02\tSkin, leg\n",
        'sample,tissue\n01,Whole Blood\n02,"Skin, leg"\n',
        "Samples\nsample;tissue\n01;Whole Blood\n02;Skin, leg\n",
        "My samples\t\n\nsample\ttissue\n01\tWhole Blood\n02\tSkin, leg\n",
        'Exported today, by me\nsample,tissue\n01,Whole Blood\n02,"Skin, leg"\n',
        ";sample;tissue\n;01;Whole Blood\n;02;Skin, leg\n",
        "Title;;\n;sample;tissue\n;01;Whole Blood\n;02;Skin, leg\n",
        '"tissue"\n"01" "Whole Blood"\n"02" "Skin, leg"\n',
        '"","tissue"\n"01","Whole Blood"\n"02","Skin, leg"\n',
        '"sample" "tissue"\n"1" "01" "Whole Blood"\n"2" "02" "Skin, leg"\n',
        'sample\ttissue\tnote\n01\tWhole Blood\t5" long\n02\tSkin, leg\t\n',
    ],
)
def test_narrow_tables(file, text):
    table = read_table(file(text), pytest.fail)
    assert table.column(table.id_column) == ["01", "02"]
    assert table.column(table.find("tissue")) == ["Whole Blood", "Skin, leg"]


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("formats/GTEx_Analysis_v8_Annotations_SubjectPhenotypesDS.txt", (980, 4)),
        ("formats/GTEx_v7_Annotations_SubjectPhenotypesDS.txt", (752, 4)),
        ("formats/GTEx_Data_2014-01-17_Annotations_SampleAttributesDS.txt", (4501, 59)),
        ("formats/Heart_Left_Ventricle.v8.covariates.txt", (68, 387)),
        ("geuvadis/GEUVADIS.445_samples.covariates.txt", (26, 446)),
        ("geuvadis/fastqtl.covariates.txt.gz", (4, 374)),
        ("geuvadis/populations.tsv", (359, 3)),
        ("gtex_v8_tpm/sample_tissues.tsv", (17272, 2)),
    ],
)
def test_real_tables(shared, name, shape):
    table = read_table(shared / "data" / name, pytest.fail)
    assert (len(table.rows), len(table.header), table.id_column) == (*shape, 0)


@pytest.mark.parametrize(
    "text",
    [
        "NA\nTP53\n",
        "\ufeff# mine\r\n NA \r\n\r\nTP53  # why\r\n",
        "gene_id\tscore\nNA\t1\nTP53\t2\n",
        "NA, TP53",
        '"x"\n"1" "NA"\n"2" "TP53"\n',
        '"","x"\n"1","NA"\n"2","TP53"\n',
        '"V1"\n"1" "NA"\n"2" "TP53"\n',
        '"1" "NA"\n"2" "TP53"\n',
        ",0\n0,NA\n1,TP53\n",
        "0\nNA\nTP53\n",
        "0,NA\n1,TP53\n",
        "rank,gene\n5,NA\n9,TP53\n",
        "NA 0\nTP53 0.2\n",
        "Gene stable ID\nNA\nTP53\n",
        "A list of genes\ngene score\nNA 1\nTP53 2\n",
    ],
)
def test_gene_lists(file, text):
    assert read_gene_list(file(text), pytest.fail) == ["NA", "TP53"]


def test_genes_that_a_list_holds_beside_its_first_column_are_reported(file):
    warnings = []
    assert read_gene_list(file("A, B, C,\nD, E\n"), warnings.append) == ["A", "D"]
    assert "not B, C, E" in warnings[0]


LINE = "{}\tsrc\t{}\t1\t9\t.\t+\t.\t{}\n"


def test_gtf_of_gencode_and_of_ensembl_without_gene_lines(file):
    text = (
        "##format: gtf\n"
        + LINE.format("chr1", "gene", 'gene_id "A.1"; gene_type "lncRNA"; gene_name "NA"; havana_gene "H";')
        + LINE.format("chr1", "exon", 'gene_id "A.1"; gene_type "lncRNA"; gene_name "NA";')
        + LINE.format("X", "exon", 'gene_id "B"; gene_biotype "protein_coding";')
    )
    genes = [gene[:4] for gene in read_gtf(file(text))]
    assert genes == [("A.1", "NA", "lncRNA", "chr1"), ("B", "", "protein_coding", "X")]


@pytest.mark.parametrize(
    ("feature", "attributes"),
    [
        ("gene", "ID=gene-X_RS5;Name=abc;gene_biotype=protein_coding;locus_tag=X_RS5;old_locus_tag=X1%2CX2"),
        (
            "gene",
            'gene_id "X_RS5"; gene "abc"; gene_biotype "protein_coding"; locus_tag "X_RS5"; '
            'old_locus_tag "X1"; old_locus_tag "X2";',
        ),
        ("CDS", "ID=X_RS5;gene=abc;locus_tag=X_RS5;old_locus_tag=X1,X2;product=a protein"),
    ],
    ids=["refseq gff3", "refseq gtf", "no lines of genes"],
)
def test_a_bacterium_has_locus_tags_and_a_chromosome_with_no_name(file, feature, attributes):
    region = LINE.format("NZ_1.1", "region", "ID=NZ_1.1:1..9;genome=chromosome")
    (gene,) = read_gtf(file(region + LINE.format("NZ_1.1", feature, attributes)))
    assert gene[:4] == ("X_RS5", "abc", "protein_coding", "NZ_1.1")
    assert gene.locus_tags == ("X_RS5", "X1", "X2")


@pytest.mark.parametrize(
    "end", ["chr1\tsrc\tgene\t1", LINE.format("1", "gene", 'gene_id "B"; gene_type "pro')]
)
def test_a_cut_off_gtf_is_refused(file, end):
    with pytest.raises(AnchorrepError, match=r"line 2.*cut off"):
        read_gtf(file(LINE.format("1", "gene", 'gene_id "A";') + end))


def test_real_gtf(shared):
    genes = read_gtf(shared / "data/formats/gencode.v26.annotation.chr21.gtf.gz")
    assert genes[0][:4] == ("ENSG00000279493.1", "CH507-9B2.2", "", "chr21")
    assert "APP" in {gene.symbol for gene in genes}
