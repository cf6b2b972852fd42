# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBICP1Y
name: MOEX Corporate Bond Index, up to 1 year, price
extends: moex-corporate
inception: { date: 2010-12-30, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
with: { duration_at_most: 1, rating_at_least: B- }
