# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: HEDGED
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0141342
        2021-01-18: 100.0676315
        2021-01-29: 100.1855724
        2021-02-01: 100.1633136
        2021-02-16: 100.2849998
        2021-02-26: 100.1450930
        2021-03-02: 100.1614027
        2021-03-16: 100.1077096
        2021-03-30: 100.1705910
        2021-03-31: 100.2237903
        2021-04-07: 100.3667008
