# yaml-language-server: $schema=../../../schemas/index.schema.json
code: RUGBICP3Y
name: MOEX Government Bond Index, 1 to 3 years, price
extends: moex-government
inception: { date: 2010-12-30, value: 130.67, clause: Appendix 1 }
formula: { kind: price, clause: 2.2.1 }
frequency: end_of_day
eligibility:
  # As printed: a duration of exactly 1 is in both the 1Y and the 3Y index.
  duration: { field: duration, at_least: 1, below: 3, clause: Appendix 1 }
acknowledge: { overlap-RUGBICP1Y: Appendix 1 prints it so }
