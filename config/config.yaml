# Runs as it stands: `snakemake --cores all`. Inputs under results/simulated/ are simulated when they are missing.
# For your own data, change the paths or start from `anchorrep init`. config/README.md explains every key.
input:
  expression: results/simulated/data/{tissue}.normalized_expression.bed.gz
  covariates: results/simulated/data/{tissue}.covariates.txt
  annotation: results/simulated/data/genes.gtf
  truth: results/simulated/truth.tsv # known only for simulated data
results: results
targets: 200
