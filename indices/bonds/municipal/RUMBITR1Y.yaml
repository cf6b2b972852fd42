# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUMBITR1Y
name: MOEX Municipal Bond Index, up to 1 year, total return
extends: moex-municipal
inception: { date: 2010-12-30, value: 100, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: end_of_day
with: { duration_at_most: 1, rating_at_least: BB- }
