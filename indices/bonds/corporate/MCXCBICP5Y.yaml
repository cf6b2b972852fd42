# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBICP5Y
name: MOEX Corporate Bond Index, 3 to 5 years, price
extends: moex-corporate
inception: { date: 2005-12-30, value: 101.84, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: real_time
with: { duration_above: 3, duration_at_most: 5, rating_at_least: B- }
