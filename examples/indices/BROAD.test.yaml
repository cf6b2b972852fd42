# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: BROAD
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0418427
        2021-01-18: 100.1872740
        2021-01-29: 100.3818240
        2021-02-01: 100.3810662
        2021-02-16: 100.6040041
        2021-02-26: 100.5379466
        2021-03-02: 100.5797314
        2021-03-16: 100.6130672
        2021-03-30: 100.7616260
        2021-03-31: 100.8213763
        2021-04-07: 101.0092797
  - name: the list for March
    index: BROAD
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [C0, C1, C10, C11, C12, C14, C15, C16, C18, C2, C21, C26, C3, C31, C4, C5, C6, C7, C8, C9, NEW]
