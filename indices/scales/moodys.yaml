# yaml-language-server: $schema=../../schemas/scale.schema.json
scale: moodys
agencies: [Moody's, Moody's Investors Service, Moody's Ratings]
grades:
  Aaa: AAA
  Aa1: AA+
  Aa2: AA
  Aa3: AA-
  A1: A+
  A2: A
  A3: A-
  Baa1: BBB+
  Baa2: BBB
  Baa3: BBB-
  Ba1: BB+
  Ba2: BB
  Ba3: BB-
  B1: B+
  B2: B
  B3: B-
  Caa1: CCC+
  Caa2: CCC
  Caa3: CCC-
  Ca: CC
  C: C
