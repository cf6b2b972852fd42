# yaml-language-server: $schema=../../schemas/index.schema.json
code: FLOATERS
name: Dollar bonds with floating coupons
extends: monthly-bonds
eligibility:
  sector: { field: sector, equals: floating }
  rating: null
