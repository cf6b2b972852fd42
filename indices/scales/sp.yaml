# yaml-language-server: $schema=../../schemas/scale.schema.json
scale: sp
agencies: [S&P, Standard & Poor's, Standard and Poor's, S&P Global, S&P Global Ratings, SnP]
ladder: [AAA, AA+, AA, AA-, A+, A, A-, BBB+, BBB, BBB-, BB+, BB, BB-, B+, B, B-, CCC+, CCC, CCC-, CC, C, D]
grades: { SD: D }
