# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUMBICPBBB3Y
name: MOEX Municipal Bond Index, BBB- and above, 1 to 3 years, price
extends: moex-municipal
inception: { date: 2010-12-30, value: 99.3, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
with: { duration_above: 1, duration_at_most: 3, rating_at_least: BBB- }
