code: PAIR
name: Two bonds, one of which is in default when it matures
formula: { kind: price }
inception: { date: 2024-01-31, value: 100 }
review: { months: [1], day: 31, effective: { months_later: 1, day: 1 } }
