# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUMBITRBBB3Y
name: MOEX Municipal Bond Index, BBB- and above, 1 to 3 years, total return
extends: moex-municipal
inception: { date: 2010-12-30, value: 147.71, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: end_of_day
with: { duration_above: 1, duration_at_most: 3, rating_at_least: BBB- }
