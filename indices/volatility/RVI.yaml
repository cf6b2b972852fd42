# yaml-language-server: $schema=../../schemas/index.schema.json
code: RVI
name: Russian Market Volatility Index
methodology: Russian Market Volatility Index Methodology
formula: { kind: implied_variance, clause: 2.5 }
frequency: real_time
rounding: { value: 2, clause: 2.3 }
hours:
  time_zone: Europe/Moscow
  every_seconds: 15
  delay_seconds: 300
  # The rulebook names the sessions but not their hours; these are chosen.
  sessions:
    day: { open: '10:00', close: '18:45' }
    evening: { open: '19:00', close: '23:50' }
  clause: 2.1 and 2.2
variance:
  underlying: RTS
  series:
    expiry_time: '19:00'
    monthly_expiry: { week: 3, weekday: thursday }
    eligibility:
      cycle: { field: cycle, in: [monthly, quarterly], clause: 2.8 }
      term: { field: days, above: 7, clause: 2.8 }
    nearest: 2
    clause: 2.8
  option_price: { sources: [session_trade, theoretical], within_quotes: true, clause: 2.6 }
  forward: { from: futures, clause: 2.7 }
  central_strike: { choose: nearest, price: out_of_the_money, clause: 2.6 }
  strikes:
    grid: 5000
    eligibility:
      primary: { field: strike, multiple_of: 5000, clause: 2.5 }
    each_side: 7
    clause: 2.5
  blend: { days: 30, absolute: true, clause: 2.4 }
  # All 15 strikes need a price. The rulebook itself ends the wings there, however dear they are.
  checks: { fewest_strikes: 7 }
publication:
  notice:
    amendment: { trading_days: 1, clause: 3.2 }
