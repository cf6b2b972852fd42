# yaml-language-server: $schema=../../schemas/index.schema.json
code: DURATION4
name: Investment grade dollar corporate bonds with a duration of four years
extends: monthly-bonds
weighting:
  target: { field: duration, mean: 4 }
