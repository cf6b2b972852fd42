template: monthly-bonds
note: Dollar corporate bonds in the style of the large providers. It is an illustration, and no provider's index
inception: { date: 2020-12-31, value: 100 }
formula: { kind: total_return }
currency: USD
review:
  months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
  trading_day: -1
  effective: { trading_days_later: 1 }
pricing: { source: bid }
valuation: { cash: held }
fields:
  composite: { rating: { agencies: [S&P, Moody's, Fitch], combine: middle } }
eligibility:
  sector: { field: sector, equals: corporate }
  currency: { field: currency, equals: USD }
  size: { field: issue_amount, at_least: 300000000 }
  maturity: { field: days_to_maturity, at_least: 365 }
  rating: { field: composite, at_least: BBB- }
