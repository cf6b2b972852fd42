# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUABITR
name: MOEX Aggregate Bond Index, total return
extends: moex-aggregate
inception: { date: 2010-12-30, value: 100, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: end_of_day
universe: { union_of: [RGBI-tr, MCXCBITR, MICEXMBITR] }
eligibility:
  duration: { field: duration, above: 1, clause: Appendix 1 }
