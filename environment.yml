# conda env create -f environment.yml && conda activate partitioning
# The packages are listed in pyproject.toml, and their versions in requirements.lock.
name: partitioning
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --constraint requirements.lock
      - --editable .[test]
