# Writes the files in r/ that test_r_data.py reads. Run it in this folder: Rscript make_r_data.R
# It needs Biobase, SummarizedExperiment, Matrix, tibble and data.table. The files are from R 4.2.2.
suppressPackageStartupMessages({
  library(Biobase)
  library(SummarizedExperiment)
})
dir.create("r", showWarnings = FALSE)
setwd("r")

genes <- sprintf("ENSG%011d", 1:12)
samples <- c("007", "S-2", "Zoë", "S4", "S5")
# The value of gene g in sample s, both counted from 1, is (g * s) mod 7. One is missing.
counts <- outer(1:12, 1:5) %% 7L
storage.mode(counts) <- "integer"
counts[2, 3] <- NA
dimnames(counts) <- list(genes, samples)
doubles <- counts + 0
pheno <- data.frame(
  age = c(50, 61, NA, 47, 33), batch = factor(c(1, 2, 1, NA, 2)), smoker = c(TRUE, FALSE, NA, TRUE, TRUE),
  day = as.Date("2020-01-01") + 0:4, row.names = samples
)
features <- data.frame(gene_name = paste0("G", 1:12), row.names = genes)

saveRDS(counts, "integers.rds")
saveRDS(doubles, "uncompressed.rds", compress = FALSE, version = 2)
saveRDS(t(doubles), "transposed.rds", compress = "xz")
saveRDS(as.data.frame(doubles), "frame.rds", compress = "bzip2")
saveRDS(tibble::as_tibble(doubles, rownames = "gene_id"), "tibble.rds")
saveRDS(data.table::as.data.table(doubles, keep.rownames = TRUE), "data_table.rds")
saveRDS(Matrix::Matrix(doubles, sparse = TRUE), "sparse.rds")
saveRDS(list(counts = counts, samples = pheno), "list.rds")
saveRDS(pheno, "pheno.rds")
helper <- compiler::cmpfun(function(x) x + 1)
save(pheno, helper, features, counts, file = "workspace.RData")
tpm <- doubles / 2
save(counts, tpm, file = "two_matrices.RData")

eset <- ExpressionSet(doubles, AnnotatedDataFrame(pheno), AnnotatedDataFrame(features))
saveRDS(eset, "eset.rds")
save(eset, file = "eset.RData")
# As GEOquery returns a series: in a list, and with all of its notes as columns.
pData(eset) <- data.frame(
  title = samples, geo_accession = samples, status = "Public", characteristics_ch1.1 = "age: 50",
  contact_city = "Here", `age:ch1` = as.character(pheno$age), mine = 1:5, row.names = samples, check.names = FALSE
)
saveRDS(list(GSE1_series_matrix.txt.gz = eset), "geo.rds")

described <- DataFrame(pheno)
described$treatments <- as.list(1:5)
saveRDS(SummarizedExperiment(counts, rowData = features, colData = described), "se.rds")
# The reference class in which older releases kept the assays is gone, so one of that shape stands in.
older <- readRDS("se.rds")
attr(older, "assays") <- setRefClass("OlderAssays", fields = list(data = "SimpleList"))$new(data = SimpleList(counts))
saveRDS(older, "older_se.rds", compress = "xz")
ranges <- GRanges(rep(c("chr1", "chrX"), c(10, 2)), IRanges(100 * 1:12, width = 10, names = genes))
mcols(ranges) <- features
ranged <- SummarizedExperiment(list(counts = counts, tpm = tpm), rowRanges = ranges, colData = pheno)
saveRDS(ranged, "ranged.rds")
exons <- split(unname(granges(ranges)), genes)
mcols(exons) <- features
saveRDS(SummarizedExperiment(list(counts = counts), rowRanges = exons, colData = pheno), "exons.rds")

saveRDS(SummarizedExperiment(list(counts = DelayedArray::DelayedArray(counts))), "delayed.rds")
saveRDS(structure(list(k = 1), class = "model"), "other.rds")
saveRDS(counts, "ascii.rds", ascii = TRUE)
saveRDS(unname(counts), "unnamed.rds")
saveRDS(1:2e9, "sequence.rds")
