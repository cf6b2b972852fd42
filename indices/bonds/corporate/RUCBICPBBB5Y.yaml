# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUCBICPBBB5Y
name: MOEX Corporate Bond Index, BBB and above, 3 to 5 years, price
extends: moex-corporate
inception: { date: 2010-12-30, value: 112.86, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
eligibility:
  duration: { field: duration, above: 3, at_most: 5, clause: Appendix 1 }
  # As printed: BBB, where the sibling indices say BBB-.
  rating: { field: rating, at_least: BBB, clause: Appendix 1 }
acknowledge: { gap-RUCBICPBB5Y: Appendix 1 prints it so }
