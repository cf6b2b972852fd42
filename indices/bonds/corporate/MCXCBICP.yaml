# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MCXCBICP
name: MOEX Corporate Bond Index, price
extends: moex-corporate
inception: { date: 2002-12-31, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: real_time
with: { duration_above: 1, rating_at_least: B- }
