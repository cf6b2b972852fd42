# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUGBITR1Y
name: MOEX Government Bond Index, up to 1 year, total return
extends: moex-government
inception: { date: 2010-12-30, value: 100, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: end_of_day
eligibility:
  # As printed: a duration of exactly 1 is in both the 1Y and the 3Y index.
  duration: { field: duration, at_most: 1, clause: Appendix 1 }
