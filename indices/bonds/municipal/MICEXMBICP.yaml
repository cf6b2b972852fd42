# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MICEXMBICP
name: MOEX Municipal Bond Index, price
extends: moex-municipal
inception: { date: 2005-12-30, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: real_time
with: { duration_above: 1, rating_at_least: BB- }
