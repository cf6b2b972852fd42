# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: VOLTARGET
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 99.8153641
        2021-01-18: 101.3552934
        2021-01-29: 94.7184011
        2021-02-01: 94.5278772
        2021-02-16: 92.2426932
        2021-02-26: 90.1811688
        2021-03-02: 89.9057209
        2021-03-16: 93.1547193
        2021-03-30: 94.5861274
        2021-03-31: 94.6315625
        2021-04-07: 97.0245951
