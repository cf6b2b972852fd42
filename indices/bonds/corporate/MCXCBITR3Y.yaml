# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBITR3Y
name: MOEX Corporate Bond Index, 1 to 3 years, total return
extends: moex-corporate
inception: { date: 2005-12-30, value: 134.73, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: real_time
eligibility:
  duration: { field: duration, above: 1, at_most: 3, clause: Appendix 1 }
  rating: { field: rating, at_least: B-, clause: Appendix 1 }
