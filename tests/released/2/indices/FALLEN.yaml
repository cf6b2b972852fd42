code: FALLEN
name: Fallen angels
extends: monthly-bonds
fields:
  at_issue: { rating: { agencies: [S&P, Moody's, Fitch], combine: middle, on: issue_date } }
eligibility:
  rating: { field: composite, below: BBB- }
  was_investment_grade: { field: at_issue, at_least: BBB- }
