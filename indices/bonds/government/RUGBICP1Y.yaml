# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUGBICP1Y
name: MOEX Government Bond Index, up to 1 year, price
extends: moex-government
inception: { date: 2010-12-30, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
eligibility:
  # As printed: a duration of exactly 1 is in both the 1Y and the 3Y index.
  duration: { field: duration, at_most: 1, clause: Appendix 1 }
