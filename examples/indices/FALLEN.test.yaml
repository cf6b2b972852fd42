# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: FALLEN
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0519406
        2021-01-18: 100.5528093
        2021-01-29: 100.6489320
        2021-02-01: 100.6884934
        2021-02-16: 100.9166273
        2021-02-26: 101.0985611
        2021-03-02: 101.1554460
        2021-03-16: 100.9937309
        2021-03-30: 101.2173558
        2021-03-31: 101.1681611
        2021-04-07: 101.0725201
  - name: the list for March
    index: FALLEN
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [C19, C20, C22, C23, C24, C30, C33]
