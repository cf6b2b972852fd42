# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBITR
name: MOEX Corporate Bond Index, total return
extends: moex-corporate
inception: { date: 2002-12-31, value: 100, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: real_time
with: { duration_above: 1, rating_at_least: B- }
