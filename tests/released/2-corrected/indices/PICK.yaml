code: PICK
extends: LONG
weighting: { scheme: market_value }
valuation: { yield_weights: value }
parameters:
  barred: { type: text, default: 'Issuer 0" && bond.issuer != "Issuer 1' }
eligibility:
  others: { script: 'bond.issuer != "$barred"' }
