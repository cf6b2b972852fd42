# yaml-language-server: $schema=../../schemas/index.schema.json
code: VIX
name: S&P 500 volatility, calculated as Cboe's VIX is
formula: { kind: implied_variance }
frequency: real_time
hours:
  time_zone: America/Chicago
  every_seconds: 15
  sessions:
    day: { open: '08:30', close: '15:15' }
variance:
  underlying: SPX
  series:
    expiry_time: '08:30'
    weekly_expiry_time: '15:00'
    monthly_expiry: { week: 3, weekday: friday }
    eligibility:
      friday: { field: ends_week, equals: true }
      # The blend takes the two around 30 days. With a series for every Friday, they have 23 to 37 days left.
      term: { field: days, above: 7 }
  option_price: { sources: [mid] } # a zero bid gives no mid
  discounting: { currency: USD }
  forward: { from: parity }
  central_strike: { choose: at_or_below, price: average }
  strikes: { end_after_unpriced: 2 }
  blend: { days: 30 }
  checks: { fewest_strikes: 2, dearest_wing: 0.05, widest_gap: { steps: 3, central_prices: 2.5 } }
