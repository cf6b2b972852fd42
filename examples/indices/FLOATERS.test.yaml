# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: FLOATERS
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0221843
        2021-01-18: 99.4744056
        2021-01-29: 99.8820139
        2021-02-01: 99.8981888
        2021-02-16: 99.8201183
        2021-02-26: 100.0542786
        2021-03-02: 100.1328888
        2021-03-16: 99.8105877
        2021-03-30: 100.1072476
        2021-03-31: 100.1132232
        2021-04-07: 100.1412517
  - name: the list for March
    index: FLOATERS
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [F0, F1, F2, F3]
