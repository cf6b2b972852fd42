# yaml-language-server: $schema=../../schemas/index.schema.json
code: DURATION4
name: Investment grade dollar corporate bonds with a duration of four years
extends: monthly-bonds
eligibility:
  # A floating bond has no duration or yield while its later coupons are not set.
  measurable: { field: duration, above: 0 }
weighting:
  target: { field: duration, mean: 4 }
