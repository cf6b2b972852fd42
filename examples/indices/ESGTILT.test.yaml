# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: ESGTILT
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0445249
        2021-01-18: 100.2069534
        2021-01-29: 100.5288005
        2021-02-01: 100.5621834
        2021-02-16: 100.7493504
        2021-02-26: 100.5613458
        2021-03-02: 100.6193305
        2021-03-16: 100.6316899
        2021-03-30: 100.9564525
        2021-03-31: 100.9394448
        2021-04-07: 101.0401584
  - name: the list for March
    index: ESGTILT
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [C11, C12, C15, C16, C18, C2, C21, C26, C3, C31, C4, C5, C7, C8, C9, NEW]
