# yaml-language-server: $schema=../../schemas/index.schema.json
template: moex-bonds
note: What the four families of Moscow Exchange bond indices have in common
methodology: Moscow Exchange Bond Indices Methodology
formula: { kind: total_return, clause: 2.2 }
currency: RUB
pricing: { source: traded, clause: 2.2.6 }
rounding: { value: 2, yield: 2, duration: 0, clause: 2.2.4 }
review:
  months: [2, 5, 8, 11]
  day: 15
  effective: { months_later: 1, day: 1 }
  look_back_months: 3
  clause: 4.2
minimum: { count: 2, clause: 4.3 }
weighting: { scheme: market_value, clause: 5.1.1 }
decisions:
  additions: { at_most: 2, when_fewer_than: 2, may_fail: [trading_days, quote_presence], clause: 3.1.8 }
  watch:
    delisting: { field: listing_level, clause: 4.4 }
    downgrade: { rule: rating, clause: 4.5 }
    default: { field: issuer_in_default, clause: 4.6 }

publication:
  notice:
    review: { days: 14, clause: 6.3 }
    decision: { days: 1, clause: 6.4 }
    amendment: { trading_days: 3, clause: 1.6 }
  amendment_interval: { months: 3, clause: 1.5 }
