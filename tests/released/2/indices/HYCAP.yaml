code: HYCAP
name: High yield dollar corporate bonds, 8% issuer cap
extends: monthly-bonds
fields:
  composite: { rating: { agencies: [S&P, Moody's, Fitch], combine: mean } }
eligibility:
  rating: { field: composite, below: BBB- }
  no_default: { field: in_default, equals: false }
weighting:
  caps:
    issuer: { per: issuer, max: 0.08, if_too_few: equal }
valuation: { interest_in_default: none }
