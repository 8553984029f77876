name: stresskit
channels:
  - conda-forge
dependencies:
  - python=3.11
  - av>=14
  - charset-normalizer>=3.3
  - distributed>=2024.8
  - edfio>=0.4.9
  - ipywidgets>=8.1
  - jinja2>=3.1
  - joblib>=1.4
  - jupyter-book>=1.0.4,<2
  - jupyterlab>=4.4
  - matplotlib-base>=3.10.7
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.3
  - pooch>=1.8
  - python-dateutil>=2.8.2
  - requests>=2.32
  - scikit-learn>=1.9
  - scipy>=1.14
  - seaborn-base>=0.13.2
  - tqdm>=4.66
  - urllib3>=2.6.3
  - pip
  - pip:
      - fitdecode>=0.10  # Not on conda-forge.
      - -e .[book]
