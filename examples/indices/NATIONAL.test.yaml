# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: NATIONAL
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0407698
        2021-01-18: 100.2332417
        2021-01-29: 100.4794973
        2021-02-01: 100.5091434
        2021-02-16: 100.7380534
        2021-02-26: 100.9030808
        2021-03-02: 100.9647326
        2021-03-16: 101.4921040
        2021-03-30: 101.6405407
        2021-03-31: 101.4777509
        2021-04-07: 101.4844732
  - name: the list for March
    index: NATIONAL
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [R0, R3, R4]
