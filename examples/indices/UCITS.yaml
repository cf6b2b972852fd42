# yaml-language-server: $schema=../../schemas/index.schema.json
code: UCITS
name: Investment grade dollar corporate bonds, 5/10/40
note: The limits hold at each review. In between the weights drift, and can pass them by far
extends: BROAD
pricing: { source: bid }
weighting:
  caps:
    issuer: { per: issuer, max: 0.1, large: { above: 0.05, total: 0.4 } }
