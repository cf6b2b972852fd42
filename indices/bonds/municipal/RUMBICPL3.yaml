# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUMBICPL3
name: MOEX Municipal Bond Index, level 3, price
extends: moex-municipal
inception: { date: 2012-12-28, value: 100, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
eligibility:
  duration: { field: duration, above: 1, clause: Appendix 1 }
  listing_level: { field: listing_level, equals: 3, clause: Appendix 1 }
