# The dependencies in pyproject.toml under their conda names. A test keeps the two in step.
name: anchorrep
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - pip
  - h5py >=3.11
  - python-isal >=1.7
  - jinja2 >=3.1
  - joblib >=1.4
  - llvmlite >=0.44
  - markupsafe >=2.1
  - matplotlib-base >=3.9
  - numba >=0.61
  - numpy >=2.0
  - openpyxl >=3.1
  - pandas >=2.2
  - psutil >=6
  - pyarrow >=17
  - pydantic >=2.8
  - pyyaml >=6
  - scikit-learn >=1.6
  - scipy >=1.13
  - snakemake-minimal >=9.27,<10
  - snakemake-executor-plugin-slurm >=2.8
  - threadpoolctl >=3.5
  - tqdm >=4.66
  - xlsxwriter >=3.2
