# yaml-language-server: $schema=../../schemas/index.schema.json
code: IMOEX
name: Russian shares, calculated as the Moscow Exchange's IMOEX is
formula: { kind: equity_price }
frequency: real_time
currency: RUB
universe: { list: IMOEX }
# These apply to a list that gives no quantities.
weighting:
  scheme: free_float_value
  caps:
    issuer: { per: issuer, max: 0.15 }
