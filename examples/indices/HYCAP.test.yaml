# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: HYCAP
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0477307
        2021-01-18: 100.1992966
        2021-01-29: 100.1806667
        2021-02-01: 100.2181629
        2021-02-16: 100.3407746
        2021-02-26: 100.5845140
        2021-03-02: 100.6415684
        2021-03-16: 100.6228069
        2021-03-30: 100.8048739
        2021-03-31: 100.7579509
        2021-04-07: 100.7215450
  - name: the list for March
    index: HYCAP
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [C19, C20, C22, C23, C24, C25, C29, C32, C33]
