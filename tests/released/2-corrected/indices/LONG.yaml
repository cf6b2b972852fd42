code: LONG
inception: { date: 2021-02-26, value: 100 }
formula: { kind: total_return }
currency: RUB
review: { months: [2], day: 15, effective: { months_later: 1, day: 1 } }
weighting: { scheme: equal }
valuation: { yield_weights: duration }
