# yaml-language-server: $schema=../../schemas/index.schema.json
template: liquid-shares
inception: { date: 2020-12-18, value: 1000 }
formula: { kind: equity_price }
currency: USD
review: { months: [3, 6, 9, 12], weekday: friday, week: 3, cut_off: 5, effective: { trading_days_later: 1 } }
fields:
  daily_turnover: { window: { measure: mean_turnover, days: 20, converted: true } }
eligibility:
  free_float: { field: free_float, at_least: 0.15 }
  turnover: { field: daily_turnover, at_least: 1000000 }
