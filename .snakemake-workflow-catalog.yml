usage:
  mandatory-flags:
    desc: The rules import the anchorrep package, so install it beside Snakemake first. docs/install.md says how.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
