# yaml-language-server: $schema=../../../schemas/index.schema.json
code: MICEXMBICP
name: MOEX Municipal Bond Index, price
extends: moex-municipal
inception: { date: 2005-12-30, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: real_time
eligibility:
  duration: { field: duration, above: 1, clause: Appendix 1 }
  rating: { field: rating, at_least: BB-, clause: Appendix 1 }
