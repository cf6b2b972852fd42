# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBICP3Y
name: MOEX Corporate Bond Index, 1 to 3 years, price
extends: moex-corporate
inception: { date: 2005-12-30, value: 101.84, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: real_time
with: { duration_above: 1, duration_at_most: 3, rating_at_least: B- }
