code: WORLD
name: World government bonds, in dollars
extends: monthly-bonds
fields:
  composite: null
  market_size: { group: { per: issuer, of: converted_issue_amount, passing: [sector, maturity] } }
eligibility:
  sector: { field: sector, equals: government }
  currency: null
  size: null
  rating: null
  market_size: { field: market_size, at_least: 50000000000, for_members: { at_least: 25000000000 } }
