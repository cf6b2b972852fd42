# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: WORLD
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.1638541
        2021-01-18: 99.9334319
        2021-01-29: 100.7347800
        2021-02-01: 100.8015991
        2021-02-16: 99.6419145
        2021-02-26: 99.4921515
        2021-03-02: 99.5133666
        2021-03-16: 100.4009957
        2021-03-30: 100.0769142
        2021-03-31: 100.1106611
        2021-04-07: 99.7363794
  - name: the list for March
    index: WORLD
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [G0, G1, G4]
