# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MICEXMBITR
name: MOEX Municipal Bond Index, total return
extends: moex-municipal
inception: { date: 2005-12-30, value: 100, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: real_time
with: { duration_above: 1, rating_at_least: BB- }
