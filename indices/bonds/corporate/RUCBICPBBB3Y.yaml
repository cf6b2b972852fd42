# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBICPBBB3Y
name: MOEX Corporate Bond Index, BBB- and above, 1 to 3 years, price
extends: moex-corporate
inception: { date: 2010-12-30, value: 94.92, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
eligibility:
  duration: { field: duration, above: 1, at_most: 3, clause: Appendix 1 }
  rating: { field: rating, at_least: BBB-, clause: Appendix 1 }
