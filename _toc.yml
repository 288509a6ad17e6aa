format: jb-book
root: index
parts:
  - caption: Start here
    chapters:
      - file: chapters/tour
      - file: chapters/by-hand
      - file: chapters/explorer
  - caption: The paper
    numbered: 1
    chapters:
      - file: chapters/model
      - file: chapters/error
      - file: chapters/costs
      - file: chapters/rates
      - file: chapters/envelope
      - file: chapters/split
      - file: chapters/mixing
      - file: chapters/branches
      - file: chapters/coordination
      - file: chapters/gap
      - file: chapters/tdma
      - file: chapters/comparison
      - file: chapters/simulation
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: chapters/five-segments
      - file: chapters/when-mpr-pays
      - file: chapters/change-the-model
      - file: chapters/assumptions
      - file: chapters/feedback
      - file: chapters/stationary
      - file: chapters/your-system
      - file: chapters/networks
      - file: chapters/conclusions
  - caption: Reference
    chapters:
      - file: chapters/concordance
      - file: chapters/ledger
      - file: chapters/errata
      - file: chapters/notation
      - file: chapters/bibliography
  - caption: Manual
    chapters:
      - file: docs/running
      - file: docs/library
      - file: docs/records
      - file: docs/beyond
      - file: docs/networks
      - file: docs/checker
      - file: docs/performance
      - file: docs/maintaining
      - file: CHANGELOG
  - caption: API
    chapters:
      - file: docs/api
      - file: docs/api/model
      - file: docs/api/solvers
      - file: docs/api/geometry
      - file: docs/api/methods
      - file: docs/api/simulation
      - file: docs/api/beyond
      - file: docs/api/proofs
      - file: docs/api/symbols
      - file: docs/api/figures
