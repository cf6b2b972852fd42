# yaml-language-server: $schema=../../schemas/index.schema.json
code: ESGTILT
name: Investment grade dollar corporate bonds, tilted by a score
extends: monthly-bonds
tables:
  esg: { key: issuer, date: date, columns: [score, excluded, industry] }
eligibility:
  scored: { field: score, at_least: 0 }
  admitted: { field: excluded, equals: false }
weighting:
  scheme: script
  script: bond.converted_market_value * bond.score // The market value times the issuer's score
  caps:
    industry: { per: industry, max: 0.3, except: { finance: 0.15 } }
