# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBICPB
name: MOEX Corporate Bond Index, B, price
extends: moex-corporate
inception: { date: 2010-12-30, value: 94.71, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
with: { duration_above: 1, rating_at_least: B-, rating_below: BB- }
