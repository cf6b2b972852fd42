# yaml-language-server: $schema=../../schemas/scale.schema.json
scale: russian-nra
agencies: [NRA, НРА]
on_ladder: russian
grades:
  AAA|ru|: AAA(RU)
  AA+|ru|: AA+(RU)
  AA|ru|: AA(RU)
  AA-|ru|: AA-(RU)
  A+|ru|: A+(RU)
  A|ru|: A(RU)
  A-|ru|: A-(RU)
  BBB+|ru|: BBB+(RU)
  BBB|ru|: BBB(RU)
  BBB-|ru|: BBB-(RU)
  BB+|ru|: BB+(RU)
  BB|ru|: BB(RU)
  BB-|ru|: BB-(RU)
  B+|ru|: B+(RU)
  B|ru|: B(RU)
  B-|ru|: B-(RU)
  CCC|ru|: CCC(RU)
  CC|ru|: CC(RU)
  C|ru|: C(RU)
  D|ru|: D(RU)
