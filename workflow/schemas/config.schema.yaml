$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  AnchorsSettings:
    additionalProperties: false
    description: Which covariates and principal components serve as anchors.
    properties:
      covariates:
        anyOf:
        - const: all
          type: string
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        default: all
        description: all, or a list of names and globs
        title: Covariates
      categorical:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        default: []
        description: covariates whose numbers are labels, such as a batch
        title: Categorical
      missing:
        default: fill
        description: fill | drop (the sample) | refuse, where a covariate is missing
        enum:
        - fill
        - drop
        - refuse
        title: Missing
        type: string
      expression_pcs:
        default: 0
        description: leading principal components to add as anchors
        minimum: 0
        title: Expression Pcs
        type: integer
    title: AnchorsSettings
    type: object
  CrossValidation:
    additionalProperties: false
    description: How the Lasso's penalty is chosen for each target.
    properties:
      folds:
        default: 10
        description: folds of the cross-validation that chooses lambda
        minimum: 2
        title: Folds
        type: integer
      anchors:
        default: per_fold
        description: per_fold | global (as published; it leaks held-out samples)
        enum:
        - per_fold
        - global
        title: Anchors
        type: string
      rule:
        default: min
        description: min | 1se
        enum:
        - min
        - 1se
        title: Rule
        type: string
      patience:
        default: 10
        description: stop this many values of lambda after the minimum; 0 tries all
        minimum: 0
        title: Patience
        type: integer
    title: CrossValidation
    type: object
  Download:
    additionalProperties: false
    description: A file or an archive to fetch before the run.
    properties:
      url:
        anyOf:
        - type: string
        - type: integer
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        description: an http or https address, or several to try in turn
        title: Url
      to:
        anyOf:
        - type: string
        - type: integer
        description: the folder for an archive, or the file for anything else
        title: To
      sha256:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: the checksum that the download must have
        title: Sha256
      source:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: where a person finds the file if no url works
        title: Source
    required:
    - url
    - to
    title: Download
    type: object
  GammaGrid:
    additionalProperties: false
    description: "The values at which a range of \u03B3 is fitted."
    properties:
      points:
        default: 21
        description: values in each range of gamma, ends included
        maximum: 1001
        minimum: 2
        title: Points
        type: integer
      spacing:
        default: sqrt
        description: sqrt | linear
        enum:
        - sqrt
        - linear
        title: Spacing
        type: string
      exact:
        default: false
        description: true takes the Lasso's minimum over the whole range, not over
          its points
        title: Exact
        type: boolean
    title: GammaGrid
    type: object
  Genes:
    additionalProperties: false
    description: Which genes to keep, and which of them may predict a target.
    properties:
      min_value:
        anyOf:
        - type: number
        - type: 'null'
        default: null
        description: keep genes that reach this value ...
        title: Min Value
      min_fraction:
        default: 0.2
        description: '... in this share of a tissue''s samples'
        maximum: 1
        minimum: 0
        title: Min Fraction
        type: number
      max_missing:
        default: 0
        description: keep a gene that is missing in up to this share of the samples
        maximum: 1
        minimum: 0
        title: Max Missing
        type: number
      types:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        default: []
        description: such as [protein_coding]; needs the annotation
        title: Types
      exclude_chromosomes:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        default: []
        description: such as [X, Y]; needs the annotation or BED files
        title: Exclude Chromosomes
      predictors:
        anyOf:
        - type: string
        - items:
            type: string
          type: array
        default: all
        description: all, a list of IDs or symbols, or a file of them
        title: Predictors
    title: Genes
    type: object
  Input:
    additionalProperties: false
    description: The files to read, and how they are laid out.
    properties:
      expression:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: one file per tissue, with {tissue} in the path, or one matrix
          of all samples
        title: Expression
      samples:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: 'for one matrix: a table of each sample''s ID and tissue'
        title: Samples
      tissue_column:
        anyOf:
        - type: string
        - type: integer
        default: SMTSD
        description: the column of that table that names the tissue
        title: Tissue Column
      donor_column:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: in the sample table or the covariates; found by itself under
          the usual headers
        title: Donor Column
      covariates:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: with {tissue}, or one table for all samples
        title: Covariates
      annotation:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: 'GTF or GFF3: symbols, types and positions'
        title: Annotation
      gene_map:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: one or more tables of probes, former symbols or orthologues
        title: Gene Map
      missing_values:
        anyOf:
        - items:
            type: number
          type: array
        - type: number
        default: []
        description: numbers that mean not measured, such as [0]
        title: Missing Values
      sheet:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: 'in place of expression: a table with the columns tissue, expression,
          covariates'
        title: Sheet
      genes_in:
        default: auto
        description: auto | rows | columns, of the expression files
        enum:
        - auto
        - rows
        - columns
        title: Genes In
        type: string
      covariates_in:
        default: auto
        description: auto | rows | columns, of the covariates files
        enum:
        - auto
        - rows
        - columns
        title: Covariates In
        type: string
      measure:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: the kind of column, or AnnData layer, to read if a sample has
          several
        title: Measure
      truth:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: the true network of a simulated study
        title: Truth
      known:
        additionalProperties:
          anyOf:
          - type: string
          - type: integer
        default: {}
        description: 'name: a GMT file of gene sets, or a table whose first two columns
          are a pair'
        title: Known
        type: object
    title: Input
    type: object
  ModulesSettings:
    additionalProperties: false
    description: The network's modules.
    properties:
      resolution:
        default: 0.05
        description: higher gives smaller and denser modules
        exclusiveMinimum: 0
        title: Resolution
        type: number
      min_size:
        default: 5
        description: the fewest genes of a module
        minimum: 2
        title: Min Size
        type: integer
      min_firmness:
        default: 0.7
        description: keep a gene that stays in this share of noisy repeats
        maximum: 1
        minimum: 0
        title: Min Firmness
        type: number
      traits:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        default: []
        description: columns of the covariates to test the modules against
        title: Traits
    title: ModulesSettings
    type: object
  NetworkSettings:
    additionalProperties: false
    description: The network of all genes.
    properties:
      fdr:
        default: 0.05
        description: keep pairs to this false discovery rate
        exclusiveMinimum: 0
        maximum: 1
        title: Fdr
        type: number
      min_tissues:
        anyOf:
        - ge: 2
          type: integer
        - type: 'null'
        default: null
        description: test a pair where this many tissues have both genes; null for
          all
        title: Min Tissues
      held_out:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        default: []
        description: tissues that find nothing, and test what the others found
        title: Held Out
      pairs_per_job:
        default: 20000000
        description: the size of a job; results do not depend on it
        minimum: 1
        title: Pairs Per Job
        type: integer
    title: NetworkSettings
    type: object
  PairsSettings:
    additionalProperties: false
    description: Which pairs of genes count as neighbours, and which to leave out.
    properties:
      neighbours:
        default: 1000000
        description: genes on one chromosome, at most this many bases apart
        minimum: 0
        title: Neighbours
        type: integer
      exclude_neighbours:
        default: false
        description: true keeps them off every list and out of the network
        title: Exclude Neighbours
        type: boolean
      exclude:
        anyOf:
        - type: string
        - type: integer
        - type: 'null'
        default: null
        description: a table of pairs to treat likewise, such as cross-mappable genes
        title: Exclude
    title: PairsSettings
    type: object
  Ranking:
    additionalProperties: false
    description: One way to rank a target's genes.
    properties:
      gamma:
        anyOf:
        - ge: 0
          type: number
        - maxItems: 2
          minItems: 2
          prefixItems:
          - ge: 0
            type: number
          - ge: 0
            type: number
          type: array
        - type: 'null'
        default: null
        description: a value, or a range [from, to]
        title: Gamma
      reduce:
        default: min
        description: min | mean over the range
        enum:
        - min
        - mean
        title: Reduce
        type: string
      penalty:
        default: lasso
        description: lasso | ridge
        enum:
        - lasso
        - ridge
        title: Penalty
        type: string
      correlation:
        default: false
        description: rank by |correlation|
        title: Correlation
        type: boolean
      fill:
        default: false
        description: rank by |b| (filled)
        title: Fill
        type: boolean
    title: Ranking
    type: object
  SamplesSettings:
    additionalProperties: false
    description: Which samples to leave out.
    properties:
      exclude:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
            - additionalProperties:
                anyOf:
                - items:
                    anyOf:
                    - type: string
                    - type: integer
                  type: array
                - type: string
                - type: integer
              type: object
          type: array
        - type: string
        - type: integer
        - additionalProperties:
            anyOf:
            - items:
                anyOf:
                - type: string
                - type: integer
              type: array
            - type: string
            - type: integer
          type: object
        default: []
        description: IDs and globs; Liver:S1 for one tissue only
        title: Exclude
    title: SamplesSettings
    type: object
  Tissues:
    additionalProperties: false
    description: Which tissues or cohorts to analyse.
    properties:
      include:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        default: []
        description: names and globs; empty for all
        title: Include
      exclude:
        anyOf:
        - items:
            anyOf:
            - type: string
            - type: integer
          type: array
        - type: string
        - type: integer
        default: []
        description: names and globs
        title: Exclude
      min_samples:
        default: 30
        description: keep tissues with at least this many samples
        minimum: 1
        title: Min Samples
        type: integer
    title: Tissues
    type: object
additionalProperties: false
description: The settings of a run.
properties:
  input:
    $ref: '#/$defs/Input'
    default:
      expression: null
      samples: null
      tissue_column: SMTSD
      donor_column: null
      covariates: null
      annotation: null
      gene_map: null
      missing_values: []
      sheet: null
      genes_in: auto
      covariates_in: auto
      measure: null
      truth: null
      known: {}
  downloads:
    default: []
    description: 'files to fetch first, each as {url: ..., to: ...}'
    items:
      $ref: '#/$defs/Download'
    title: Downloads
    type: array
  results:
    anyOf:
    - type: string
    - type: integer
    default: results
    description: the folder for all output
    title: Results
  tissues:
    $ref: '#/$defs/Tissues'
    default:
      include: []
      exclude: []
      min_samples: 30
  samples:
    $ref: '#/$defs/SamplesSettings'
    default:
      exclude: []
  match_donors:
    default: true
    description: look for the same donors under other IDs
    title: Match Donors
    type: boolean
  genes:
    $ref: '#/$defs/Genes'
    default:
      min_value: null
      min_fraction: 0.2
      max_missing: 0.0
      types: []
      exclude_chromosomes: []
      predictors: all
  normalize:
    default: none
    description: auto | inverse_normal | tmm_inverse_normal | none (the default)
    enum:
    - none
    - auto
    - inverse_normal
    - tmm_inverse_normal
    title: Normalize
    type: string
  regional_signal:
    default: keep
    description: keep | remove (copy number, in tumours; needs the genes' positions)
    enum:
    - keep
    - remove
    title: Regional Signal
    type: string
  anchors:
    $ref: '#/$defs/AnchorsSettings'
    default:
      covariates: all
      categorical: []
      missing: fill
      expression_pcs: 0
  targets:
    anyOf:
    - type: integer
    - type: string
    - items:
        type: string
      type: array
    default: 200
    description: a number, all, a list of genes, or a file of them; 0 for the network
      alone
    title: Targets
  seed:
    default: 1
    description: decides the folds, the decoys, and the targets if they are a number
    title: Seed
    type: integer
  standardize:
    default: true
    description: scale each gene's penalty by its standard deviation
    title: Standardize
    type: boolean
  cv:
    $ref: '#/$defs/CrossValidation'
    default:
      folds: 10
      anchors: per_fold
      rule: min
      patience: 10
  gamma:
    $ref: '#/$defs/GammaGrid'
    default:
      points: 21
      spacing: sqrt
      exact: false
  rankings:
    additionalProperties:
      anyOf:
      - $ref: '#/$defs/Ranking'
      - type: 'null'
    default:
      lasso:
        correlation: false
        fill: false
        gamma: 0.0
        penalty: lasso
        reduce: min
      anchor:
        correlation: false
        fill: false
        gamma:
        - 0.0
        - 1.0
        penalty: lasso
        reduce: min
      anchor_ridge:
        correlation: false
        fill: false
        gamma:
        - 0.0
        - 1.0
        penalty: ridge
        reduce: min
    description: your entries are added to these; null removes one
    title: Rankings
    type: object
  shrinkage:
    default: 0.5
    description: the ridge's penalty, above 0; less gives more direct partners
    exclusiveMinimum: 0
    title: Shrinkage
    type: number
  network:
    anyOf:
    - $ref: '#/$defs/NetworkSettings'
    - const: false
      type: boolean
    default:
      fdr: 0.05
      min_tissues: null
      held_out: []
      pairs_per_job: 20000000
    description: false skips it
    title: Network
  modules:
    anyOf:
    - $ref: '#/$defs/ModulesSettings'
    - const: false
      type: boolean
    default:
      resolution: 0.05
      min_size: 5
      min_firmness: 0.7
      traits: []
    description: false skips them
    title: Modules
  pairs:
    $ref: '#/$defs/PairsSettings'
    default:
      neighbours: 1000000
      exclude_neighbours: false
      exclude: null
  top_k:
    default: 20
    description: the length of the lists that are compared
    minimum: 1
    title: Top K
    type: integer
  solver:
    default: batched
    description: batched | sklearn (a slow check)
    enum:
    - batched
    - sklearn
    title: Solver
    type: string
  targets_per_job:
    default: 1000
    description: the size of a job; results do not depend on it
    minimum: 1
    title: Targets Per Job
    type: integer
title: Config
type: object
