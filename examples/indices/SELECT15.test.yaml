# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: SELECT15
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0603740
        2021-01-18: 100.0887136
        2021-01-29: 100.4633896
        2021-02-01: 100.5059771
        2021-02-16: 100.9413855
        2021-02-26: 100.7985447
        2021-03-02: 100.8707112
        2021-03-16: 101.0851295
        2021-03-30: 101.0495726
        2021-03-31: 101.2235879
        2021-04-07: 101.4351394
  - name: the list for March
    index: SELECT15
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [C0, C10, C11, C12, C14, C16, C2, C21, C26, C3, C5, C6, C7, C8, NEW]
