# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBITR5Y
name: MOEX Corporate Bond Index, 3 to 5 years, total return
extends: moex-corporate
inception: { date: 2005-12-30, value: 134.73, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: real_time
eligibility:
  duration: { field: duration, above: 3, at_most: 5, clause: Appendix 1 }
  rating: { field: rating, at_least: B-, clause: Appendix 1 }
