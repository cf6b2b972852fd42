# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: LEVERAGED
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 99.7400040
        2021-01-18: 101.7474397
        2021-01-29: 94.7549517
        2021-02-01: 94.0179534
        2021-02-16: 85.3060492
        2021-02-26: 76.6473357
        2021-03-02: 75.7514765
        2021-03-16: 86.9196118
        2021-03-30: 93.0726212
        2021-03-31: 93.2773511
        2021-04-07: 105.5616465
