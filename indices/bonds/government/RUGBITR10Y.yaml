# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUGBITR10Y
name: MOEX Government Bond Index, 5 to 10 years, total return
extends: moex-government
inception: { date: 2010-12-30, value: 257.84, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: end_of_day
with: { duration_at_least: 5, duration_below: 10 }
