# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBITRBB3+
name: MOEX Corporate Bond Index, BB, over 3 years, total return
extends: moex-corporate
inception: { date: 2010-12-30, value: 225.88, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: end_of_day
with: { duration_above: 3, rating_at_least: BB-, rating_below: BBB- }
