# The dependencies in pyproject.toml under their conda names. A test keeps the two in step.
name: anchorrep
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - pip
  - fonttools >=4.50
  - h5py >=3.11
  - python-isal >=1.6
  - jinja2 >=3.1
  - joblib >=1.3
  - llvmlite >=0.43,<0.51
  - markupsafe >=2.1.2
  - matplotlib-base >=3.8.4
  - numba >=0.60,<0.69
  - numpy >=2.0
  - openpyxl >=3.1
  - pandas >=2.2.3
  - psutil >=5.9.4
  - pyarrow >=16
  - pydantic >=2.11
  - pygments >=2.15
  - pyyaml >=6.0.1
  - rdata >=1.1,<1.2
  - scikit-learn >=1.6
  - scipy >=1.13
  - snakemake-minimal >=9.0,<10
  - snakemake-executor-plugin-slurm >=2.6.1,<3
  - threadpoolctl >=3.5
  - tqdm >=4.66
  - xlsxwriter >=3.2
  - pip:
      - graspologic-native >=1.3.1  # conda-forge has only older ones
