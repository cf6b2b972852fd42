# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MICEXMBITR
name: MOEX Municipal Bond Index, total return
extends: moex-municipal
inception: { date: 2005-12-30, value: 100, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: real_time
eligibility:
  duration: { field: duration, above: 1, clause: Appendix 1 }
  rating: { field: rating, at_least: BB-, clause: Appendix 1 }
