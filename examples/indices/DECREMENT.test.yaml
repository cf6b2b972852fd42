# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: DECREMENT
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0089659
        2021-01-18: 100.0391844
        2021-01-29: 100.1428817
        2021-02-01: 100.1174329
        2021-02-16: 100.2161795
        2021-02-26: 100.0680900
        2021-03-02: 100.0767772
        2021-03-16: 99.9948233
        2021-03-30: 100.0273063
        2021-03-31: 100.0783998
        2021-04-07: 100.2072697
