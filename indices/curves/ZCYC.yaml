# yaml-language-server: $schema=../../schemas/index.schema.json
#
# The curve's formula, its bumps and the review's rules are the exchange's. The update formulas and every static
# parameter are missing from the surviving text: all that is marked "reconstructed" is ours, and a calculated curve
# is close to the published one, not equal to it. Yields and spreads are in basis points.
code: ZCYC
name: Russian Government Bond Zero Coupon Yield Curve
methodology: Moscow Exchange Methodology for Calculation of Zero Coupon Government Bond Yield Curve
formula: { kind: yield_curve, clause: 4.1 }
frequency: real_time
hours: { time_zone: Europe/Moscow, clause: 5.2 }
review:
  months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
  day: 15
  effective: { months_later: 0, day: 15 }
  look_back_months: 3
  clause: 3.1 and 3.3.3
eligibility:
  sector: { field: sector, equals: government, clause: 1 }
  currency: { field: currency, equals: RUB, clause: 1 }
  maturity: { field: months_to_maturity, at_least: 2, clause: 3.2.1 }
  payments_set: { field: coupons_set, equals: true, clause: 3.2.2 }
  no_amortisation: { field: amortising, equals: false, clause: 3.2.3 }
curve:
  terms: [0.25, 0.5, 0.75, 1, 2, 3, 5, 7, 10, 15, 20, 30]
  bumps: { first_width: 0.6, growth: 1.6, clause: 4.1 }
  t1: { at_least: 0.3, g_scale: 3 } # the bound is inferred from the published parameters
  base: # reconstructed, except for the groups' limits and the 5%
    groups:
      short: { up_to_months: 24, least_liquidity: 0.1, clause: 3.3.6 }
      medium: { up_to_months: 120, least_liquidity: 0.1, needs_base_issue: true, clause: 3.3.6 }
      long: { least_liquidity: 0.1, clause: 3.3.6 }
    drop_largest: 0.05
    trades_power: 0.8
    least_weight: 0.5
    base_issue_weight: 1
    sigma: { quantile: 0.68, at_least: 3, at_most: 10, otherwise: 10, clause: 3.6 }
    clause: 3.3 to 3.5
  trades: # reconstructed
    settlement_days: 1
    least_quantity: 10
    price_noise: 3
    trusted_deviations: 3
    absurd_spread: 200
    jump_bonds: 3
    clause: 5.4 and 6.2
  orders: { least_age_seconds: 10, least_quantity: 100, most_iterations: 5, clause: 5.5 to 7.4 } # reconstructed
  steps: # reconstructed
    b: [30, 20, 10]
    t1: 0.3
    g: [0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0, 0]
    seconds_a_day: 10400 # a third of the session, so that the curve keeps up with a busy day
    clause: 6.3
  corrections: # reconstructed
    step: 2
    relative_step: 0.3
    damping: 0.992
    newcomer_step: 5
    refit_share: 0.2
    clause: 6.1, 6.4 and 7.5
  cold_start: # not in the rulebook
    t1_starts: [0.6, 1, 1.8, 4]
    latest_trades: 5
    b_scale: 500
    g_scale: 0.35
    power: 8
    volume_power: 0.11
  published: { restart: state }
publication:
  notice:
    amendment: { trading_days: 1, clause: 8.1 }
amendments:
  - effective: 2024-06-05
    reason: From this day on, the published T1 stays between 0.5 and 2
    curve: { t1: { at_least: 0.5, at_most: 2 } }
