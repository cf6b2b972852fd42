# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUABICP
name: MOEX Aggregate Bond Index, price
extends: moex-aggregate
inception: { date: 2010-12-30, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
universe: { union_of: [RGBI, MCXCBICP, MICEXMBICP] }
eligibility:
  duration: { field: duration, above: 1, clause: Appendix 1 }
