# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBITR5Y
name: MOEX Corporate Bond Index, 3 to 5 years, total return
extends: moex-corporate
inception: { date: 2005-12-30, value: 134.73, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: real_time
with: { duration_above: 3, duration_at_most: 5, rating_at_least: B- }
