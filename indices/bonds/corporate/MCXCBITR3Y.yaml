# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBITR3Y
name: MOEX Corporate Bond Index, 1 to 3 years, total return
extends: moex-corporate
inception: { date: 2005-12-30, value: 134.73, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: real_time
with: { duration_above: 1, duration_at_most: 3, rating_at_least: B- }
