# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUGBICP5Y
name: MOEX Government Bond Index, 3 to 5 years, price
extends: moex-government
inception: { date: 2010-12-30, value: 130.67, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
with: { duration_at_least: 3, duration_below: 5 }
