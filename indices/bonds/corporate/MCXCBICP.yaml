# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBICP
name: MOEX Corporate Bond Index, price
extends: moex-corporate
inception: { date: 2002-12-31, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: real_time
eligibility:
  duration: { field: duration, above: 1, clause: Appendix 1 }
  rating: { field: rating, at_least: B-, clause: Appendix 1 }
