# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: INVERSE
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.1830535
        2021-01-18: 99.3543185
        2021-01-29: 102.6814093
        2021-02-01: 103.0989173
        2021-02-16: 108.2116764
        2021-02-26: 113.8935896
        2021-03-02: 114.5861392
        2021-03-16: 106.5083566
        2021-03-30: 102.8807540
        2021-03-31: 102.7736602
        2021-04-07: 96.4991753
