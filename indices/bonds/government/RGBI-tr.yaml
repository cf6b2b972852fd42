# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RGBI-tr
name: MOEX Government Bond Index, total return
extends: moex-government
inception: { date: 2002-12-31, value: 100, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: real_time
eligibility:
  duration: { field: duration, above: 1, clause: Appendix 1 }
