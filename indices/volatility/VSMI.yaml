# yaml-language-server: $schema=../../schemas/index.schema.json
code: VSMI
name: Volatility Index on the Swiss Market Index
methodology: Methodology Rulebook Governing Volatility Index VSMI
formula: { kind: implied_variance, clause: 2.1 }
frequency: real_time
hours:
  time_zone: Europe/Zurich
  every_seconds: 5
  sessions:
    day: { open: '09:02', close: '17:20' }
  clause: 1.5
variance:
  underlying: SMI
  series:
    expiry_time: '08:30'
    monthly_expiry: { week: 3, weekday: friday }
    eligibility:
      cycle: { field: cycle, in: [monthly, quarterly], clause: 1.4 }
      term: { field: calendar_days, at_least: 2, clause: 2.1 }
      second_day: { field: is_new, equals: false, clause: 2.1 }
    nearest: 8
    sub_indices: true
    clause: 2.1
  option_price:
    sources: [trade, mid, latest, settlement]
    spreads:
      - { from_bid: 0.1, normal: 3.5, fast: 14 }
      - { from_bid: 35, normal: 0.1, fast: 0.4, relative: true }
      - { from_bid: 350, normal: 35, fast: 140 }
    clause: 2.2.1 to 2.2.3
  discounting: { currency: CHF, clause: 2.2.6 }
  forward: { from: parity, clause: 2.3.1 }
  central_strike: { choose: below, price: average, clause: 2.3.2 }
  strikes: { minimum_price: 0.5, clause: 2.2.4 }
  blend: { days: 30, skip_failed: true, clause: 2.4 }
  # Not in the rulebook: they refuse a chain that would give a plausible wrong number.
  checks: { fewest_strikes: 2, dearest_wing: 0.05, widest_gap: { steps: 3, central_prices: 2.5 } }
publication:
  notice:
    amendment: { days: 90, clause: 1.6 } # the rulebook says that three months are usual
