# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBICP3Y+
name: MOEX Corporate Bond Index, over 3 years, price
extends: moex-corporate
inception: { date: 2010-12-30, value: 112.86, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
with: { duration_above: 3, rating_at_least: B- }
