# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBICP1Y
name: MOEX Corporate Bond Index, up to 1 year, price
extends: moex-corporate
inception: { date: 2010-12-30, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
eligibility:
  duration: { field: duration, at_most: 1, clause: Appendix 1 }
  rating: { field: rating, at_least: B-, clause: Appendix 1 }
