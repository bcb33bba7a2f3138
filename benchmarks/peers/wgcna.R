# WGCNA's consensus modules of several cohorts, under several ways to cut one tree.
# Rscript wgcna.R OUTPUT_FOLDER COHORT.tsv COHORT.tsv ...     Each table is samples x genes.
# Writes modules.tsv (genes x settings; 0 for no module) and cost.tsv.
suppressMessages(library(WGCNA))
options(save.defaults = list(compress = FALSE))  # or compressing the overlap would count as WGCNA's time

arguments <- commandArgs(trailingOnly = TRUE)
output <- arguments[1]
read_cohort <- function(path) list(data = as.matrix(data.frame(data.table::fread(path), row.names = 1, check.names = FALSE)))
cohorts <- lapply(arguments[-1], read_cohort)
genes <- colnames(cohorts[[1]]$data)

cpu_seconds <- function() sum(proc.time()[c("user.self", "sys.self")])
peak_megabytes <- function() {
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("[^0-9]", "", line)) / 1000
}

# The usual settings: a signed network at power 12, all genes in one block, and modules of 30 or more.
started <- cpu_seconds()
usual <- blockwiseConsensusModules(
  cohorts, maxBlockSize = length(genes) + 1, networkType = "signed", TOMType = "signed", power = 12,
  minModuleSize = 30, deepSplit = 2, mergeCutHeight = 0.25, numericLabels = TRUE,
  saveIndividualTOMs = FALSE, useDiskCache = FALSE, saveConsensusTOMs = TRUE,
  consensusTOMFilePattern = file.path(tempdir(), "overlap.%b.RData"), verbose = 0
)
cost <- data.frame(seconds = cpu_seconds() - started, megabytes = peak_megabytes())

message("usual done after ", round(cpu_seconds()), " CPU s")

# Settings that favour small and tight modules, as protein complexes are. Residuals overlap so little that the
# usual height leaves most genes out, so `high` cuts where dynamicTreeCut would by itself.
heights <- usual$dendrograms[[1]]$height
high <- max(heights) - 0.01 * (max(heights) - unname(quantile(heights, 0.05)))
others <- list(
  deep = list(deepSplit = 4, minModuleSize = 5),
  cores = list(deepSplit = 2, minModuleSize = 5, pamStage = FALSE, minKMEtoStay = 0.5),
  high = list(deepSplit = 2, minModuleSize = 5, pamStage = FALSE, detectCutHeight = high)
)
tree <- list(
  multiExpr = cohorts, goodSamples = usual$goodSamples, goodGenes = usual$goodGenes, blocks = usual$blocks,
  TOMFiles = usual$TOMFiles, dendrograms = usual$dendrograms, networkType = "signed",
  numericLabels = TRUE, verbose = 0
)
assignInNamespace("collectGarbage", function() NULL, "WGCNA")  # it is slow, and the timing is over
modules <- data.frame(gene = genes, usual = usual$colors)
for (name in names(others)) {
  modules[[name]] <- do.call(recutConsensusTrees, c(tree, others[[name]]))$colors
  message(name, " done after ", round(cpu_seconds()), " CPU s")
}
write.table(cost, file.path(output, "cost.tsv"), sep = "\t", quote = FALSE, row.names = FALSE)
write.table(modules, file.path(output, "modules.tsv"), sep = "\t", quote = FALSE, row.names = FALSE)
