# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUGBICP10Y
name: MOEX Government Bond Index, 5 to 10 years, price
extends: moex-government
inception: { date: 2010-12-30, value: 130.67, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
with: { duration_at_least: 5, duration_below: 10 }
