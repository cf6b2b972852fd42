# yaml-language-server: $schema=../../schemas/index.schema.json
code: CAPPED
name: Corporate bonds, at most 5% of one issuer and 25% of one industry
extends: MCXCBITR
inception: { date: 2021-02-26, value: 100 }
columns: [industry]
weighting:
  caps:
    issuer: { per: issuer, max: 0.05 }
    industry: { per: industry, max: 0.25 }
