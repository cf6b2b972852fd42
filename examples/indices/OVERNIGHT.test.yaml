# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: OVERNIGHT
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0414444
        2021-01-18: 100.1760235
        2021-01-29: 100.2686954
        2021-02-01: 100.2848219
        2021-02-16: 100.3750295
        2021-02-26: 100.4142102
        2021-03-02: 100.4398728
        2021-03-16: 100.5286011
        2021-03-30: 100.6457477
        2021-03-31: 100.6511155
        2021-04-07: 100.6966667
