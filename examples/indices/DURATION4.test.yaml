# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: DURATION4
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0419630
        2021-01-18: 100.1794581
        2021-01-29: 100.3862266
        2021-02-01: 100.4176431
        2021-02-16: 100.6511986
        2021-02-26: 100.5775141
        2021-03-02: 100.6344349
        2021-03-16: 100.6701453
        2021-03-30: 100.7998347
        2021-03-31: 100.8616549
        2021-04-07: 101.0510992
  - name: the list for March
    index: DURATION4
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [C0, C1, C10, C11, C12, C14, C15, C16, C18, C2, C21, C26, C3, C31, C4, C5, C6, C7, C8, C9, NEW]
