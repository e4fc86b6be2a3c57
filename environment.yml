name: onemachine
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip: ["-r requirements.lock", "-e ."]
