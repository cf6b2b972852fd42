# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBICPBB3Y
name: MOEX Corporate Bond Index, BB, 1 to 3 years, price
extends: moex-corporate
inception: { date: 2010-12-30, value: 94.92, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
with: { duration_above: 1, duration_at_most: 3, rating_at_least: BB-, rating_below: BBB- }
