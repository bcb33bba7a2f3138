# Remakes the TMM fixtures beside it: Rscript make_tmm.R   (Debian: r-bioc-edger)
suppressMessages(library(edgeR))
set.seed(1)

simulate <- function(genes, samples, zeros) {
  means <- outer(rlnorm(genes, 3, 2), runif(samples, 0.3, 3))
  means[1:10, 1:4] <- means[1:10, 1:4] * 60  # a few genes take up much of some libraries
  counts <- matrix(rnbinom(genes * samples, mu = means, size = 4), genes)
  counts[runif(length(counts)) < zeros] <- 0
  counts[genes, ] <- 0
  dimnames(counts) <- list(sprintf("G%03d", 1:genes), sprintf("S%02d", 1:samples))
  counts
}

save_table <- function(x, name) {
  file <- file(name, "w")
  writeLines(sprintf("# edgeR %s, R %s", packageVersion("edgeR"), getRversion()), file)
  write.table(data.frame(gene_id = rownames(x), x), file, sep = "\t", quote = FALSE, row.names = FALSE)
  close(file)
}

# In the sparse case most upper quartiles are 0, and edgeR picks its reference sample in another way.
for (case in c("dense", "sparse")) {
  counts <- simulate(if (case == "dense") 120 else 300, 12, if (case == "dense") 0.05 else 0.85)
  y <- calcNormFactors(DGEList(counts), method = "TMM")
  save_table(counts, sprintf("tmm_%s_counts.tsv", case))
  save_table(rbind(factor = setNames(y$samples$norm.factors, colnames(counts))), sprintf("tmm_%s_factors.tsv", case))
  if (case == "dense") {
    scores <- t(apply(cpm(y), 1, function(x) qnorm(rank(x) / (length(x) + 1))))
    save_table(round(scores, 8), "tmm_dense_scores.tsv")
  }
}
