# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBITRL2
name: MOEX Corporate Bond Index, level 2, total return
extends: moex-corporate
inception: { date: 2012-12-28, value: 100, clause: Appendix 1 }
formula: { kind: total_return, clause: 2.2.2 }
frequency: end_of_day
eligibility:
  duration: { field: duration, above: 1, clause: Appendix 1 }
  listing_level: { field: listing_level, equals: 2, clause: Appendix 1 }
