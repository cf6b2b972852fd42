# yaml-language-server: $schema=../../schemas/index.schema.json
code: PRICEWEIGHTED
name: An average of share prices
inception: { date: 2020-12-18, value: 1000 }
formula: { kind: equity_price }
universe: { list: AVERAGE }
weighting: { scheme: price }
