template: moex-government
extends: moex-bonds
# An index is a band of duration in years. A rule is left out if none of its limits is set.
parameters:
  duration_above: { type: number, default: null }
  duration_at_least: { type: number, default: null }
  duration_below: { type: number, default: null }
  duration_at_most: { type: number, default: null }
eligibility:
  sector: { field: sector, equals: government, clause: 1.1 }
  currency: { field: currency, equals: RUB, clause: 2.2.2 }
  listed: { field: delisted, equals: false, clause: 3.1 }
  no_default: { field: issuer_in_default, equals: false, clause: 3.1.1 }
  trading_days: { field: trading_days, at_least: 30, clause: 3.1.3 }
  quote_presence: { field: quote_presence, at_least: 0.3, clause: 3.1.4 }
  coupons_set: { field: coupons_set, equals: true, clause: 3.1.5 }
  duration:
    field: duration
    above: $duration_above
    at_least: $duration_at_least
    below: $duration_below
    at_most: $duration_at_most
    clause: Appendix 1
