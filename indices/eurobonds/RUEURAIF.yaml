# yaml-language-server: $schema=../../schemas/index.schema.json
code: RUEURAIF
name: MOEX Raiffeisen Eurobonds Index
methodology: MOEX Raiffeisen Eurobonds Index Calculation Methodology
inception: { date: 2016-12-30, value: 100, clause: 2.5 }
formula: { kind: total_return, clause: 2.1 }
frequency: end_of_day
# The rulebook speaks of both roubles and dollars. For roubles, extend this index with `currency: RUB`.
currency: USD
pricing: { source: mid, clause: 3.2 }
rounding: { value: 2, clause: 2.2 }
review:
  months: [2, 5, 8, 11]
  day: 15
  effective: { months_later: 1, day: 1 }
  clause: 4.3
eligibility:
  sector: { field: sector, equals: eurobond, clause: 1.1 }
  currency: { field: currency, equals: USD, clause: 4.1.1 }
  senior: { field: subordinated, equals: false, clause: 4.1.2 }
  issue_amount: { field: issue_amount, at_least: 1000000000, clause: 4.1.3 } # 1 billion
  term: { field: term, at_least: 1, at_most: 10, clause: 4.1.4 }
  seasoning: { field: months_since_issue, at_least: 1, clause: 4.1.5 }
  rating:
    script: '!is_missing(bond.issuer_rating) && bond.issuer_rating >= review.rating_of("Russia") - 2'
    note: The issuer is rated no lower than two notches below the sovereign
    clause: 4.1.6
  coupons_set: { field: coupons_set, equals: true, clause: 4.1.7 }
  no_call: { field: callable, equals: false, clause: 4.1.8 }
  policy: { field: policy_approved, equals: true, clause: 4.1.9 }
selection:
  # The rulebook names no tie-break; the larger issue is chosen.
  one_per: { group: issuer, keep: highest, by: term, ties: [{ by: issue_amount }], clause: 4.4 }
  top: { count: 10, keep: highest, by: yield, ties: [{ by: issue_amount }], clause: 4.6.2 }
weighting:
  scheme: market_value
  clause: 2.1
  caps:
    issue: { per: issue, max: 0.13, clause: 5.1 }
decisions:
  additions: { when_fewer_than: 10, up_to: 10, clause: 4.6.3 }
  watch:
    default: { field: issuer_in_default, clause: 4.7.1 }
    downgrade: { rule: rating, clause: 4.7.2 }
    policy change: { rule: policy, clause: 4.7.3 }
    # The rulebook does not say how long a silence counts as a stop.
    price source: { days_without_price: 5, clause: 4.7.4 }
    delisting: { field: listing_level, clause: 4.7.5 }

publication:
  notice:
    review: { days: 7, clause: 7.4 }
    decision: { days: 0, clause: 7.5 }
    amendment: { trading_days: 3, clause: 7.3 }
  amendment_interval: { months: 3, clause: 1.5 }
