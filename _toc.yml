format: jb-book
root: notebooks/start/welcome
parts:
  - caption: Start
    chapters:
      - file: notebooks/start/signals
      - file: notebooks/start/data
        sections:
          - file: notebooks/start/gudb
          - file: notebooks/start/noneeg
          - file: notebooks/start/wearable-stress
          - file: notebooks/start/stress-predict
  - caption: Five papers
    chapters:
      - file: notebooks/mishra2020/index
        sections:
          - file: notebooks/mishra2020/01-normalize
          - file: notebooks/mishra2020/02-classify
          - file: notebooks/mishra2020/03-two-layers
          - file: notebooks/mishra2020/04-labels
          - file: notebooks/mishra2020/replication
  - caption: Reference
    chapters:
      - file: notebooks/reference/api
      - file: notebooks/reference/command-line
      - file: notebooks/reference/formats
      - file: notebooks/reference/contributing
