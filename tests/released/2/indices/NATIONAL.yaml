code: NATIONAL
name: Rouble corporate bonds, BBB+ and better on the national scales
extends: monthly-bonds
currency: RUB
pricing: { source: traded }
valuation: { cash: reinvested }
fields:
  composite: { rating: { ladder: russian, agencies: [ACRA, Expert RA, NKR, NRA], combine: worst, of: both } }
eligibility:
  currency: { field: currency, equals: RUB }
  size: { field: issue_amount, at_least: 2000000000 }
  rating: { field: composite, at_least: BBB+(RU) }
