# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBICP5Y
name: MOEX Corporate Bond Index, 3 to 5 years, price
extends: moex-corporate
inception: { date: 2005-12-30, value: 101.84, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: real_time
eligibility:
  duration: { field: duration, above: 3, at_most: 5, clause: Appendix 1 }
  rating: { field: rating, at_least: B-, clause: Appendix 1 }
