format: jb-book
root: chapters/introduction
parts:
  - caption: Start here
    chapters:
      - file: docs/guide
  - caption: Primers
    chapters:
      - file: chapters/primer_a_first_forecast
      - file: chapters/primer_b_how_sure
      - file: chapters/primer_c_drift
  - caption: Living with forecast error
    numbered: 1
    chapters:
      - file: chapters/01_bias
      - file: chapters/02_buffers
      - file: chapters/03_retrospective
      - file: chapters/04_prospective
  - caption: Making forecasts
    numbered: 1
    chapters:
      - file: chapters/05_sacramento_index
      - file: chapters/06_sibling_ricker
      - file: chapters/07_fraser
      - file: chapters/08_coho_model
      - file: chapters/09_coho_evaluation
      - file: chapters/10_own_stock
  - caption: Past the papers
    numbered: 1
    chapters:
      - file: chapters/11_calibration
      - file: chapters/12_strategy
      - file: chapters/13_coastwide
      - file: chapters/14_inseason
      - file: chapters/15_knowledge
      - file: chapters/16_fishery
  - caption: Using salmonfc
    chapters:
      - file: docs/install
      - file: docs/app
      - file: docs/input-files
      - file: docs/forecast
      - file: docs/bias-and-buffers
      - file: docs/inseason
      - file: docs/outputs
      - file: docs/advice
      - file: docs/goal
      - file: docs/coho
      - file: docs/teaching
  - caption: Reference
    chapters:
      - file: docs/reproduction
      - file: docs/data
      - file: docs/r-and-pandas
      - file: docs/glossary
      - file: docs/notation
      - file: docs/models
      - file: docs/api
      - file: docs/performance
      - file: docs/contributing
      - file: docs/bibliography
