# yaml-language-server: $schema=../../schemas/cases.schema.json
# The figures are those of benches/gallery_figures.py, a second implementation.
cases:
  - name: levels
    index: BLEND
    data_folder: ../market
    tolerance: 0.000001
    expect:
      values:
        2020-12-31: 100.0000000
        2021-01-04: 100.0441979
        2021-01-18: 100.1920831
        2021-01-29: 100.3013611
        2021-02-01: 100.3159233
        2021-02-16: 100.4986826
        2021-02-26: 100.5566931
        2021-03-02: 100.6045841
        2021-03-16: 100.6170868
        2021-03-30: 100.7790453
        2021-03-31: 100.7961382
        2021-04-07: 100.8942841
