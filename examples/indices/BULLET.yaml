# yaml-language-server: $schema=../../schemas/index.schema.json
code: BULLET
name: Dollar corporate bonds that mature in 2023
extends: monthly-bonds
last_day: 2023-08-31
review: { last: 2023-03-31 }
eligibility:
  maturity: { field: maturity_date, at_least: 2023-01-01, at_most: 2023-12-31 }
  rating: null
valuation:
  cash_interest: { series: RATE, days_a_year: 360 }
