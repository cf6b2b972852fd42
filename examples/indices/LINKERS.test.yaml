# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: LINKERS
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0352500
        2021-01-18: 99.1575890
        2021-01-29: 99.2916248
        2021-02-01: 99.3201211
        2021-02-16: 100.0557031
        2021-02-26: 101.2814231
        2021-03-02: 100.6494893
        2021-03-16: 100.8089920
        2021-03-30: 101.0826298
        2021-03-31: 101.1035283
        2021-04-07: 102.2198365
  - name: the list for March
    index: LINKERS
    data_folder: ../market
    review: 2021-02-26
    expect:
      members: [L4, L5, L6]
