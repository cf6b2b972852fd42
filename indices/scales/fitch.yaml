# yaml-language-server: $schema=../../schemas/scale.schema.json
scale: fitch
agencies: [Fitch, Fitch Ratings]
grades:
  AAA: AAA
  AA+: AA+
  AA: AA
  AA-: AA-
  A+: A+
  A: A
  A-: A-
  BBB+: BBB+
  BBB: BBB
  BBB-: BBB-
  BB+: BB+
  BB: BB
  BB-: BB-
  B+: B+
  B: B
  B-: B-
  CCC+: CCC+
  CCC: CCC
  CCC-: CCC-
  CC: CC
  C: C
  RD: D
  D: D
