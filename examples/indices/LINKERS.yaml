# yaml-language-server: $schema=../../schemas/index.schema.json
code: LINKERS
name: Dollar bonds linked to inflation
extends: monthly-bonds
eligibility:
  sector: { field: sector, equals: linked }
  rating: null
