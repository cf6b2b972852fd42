template: house
formula: { kind: total_return }
currency: RUB
inception: { date: 2024-03-01, value: 1000 }
review: { months: [2, 5, 8, 11], day: 15, effective: { months_later: 1, day: 1 }, clause: 1.10 }
rounding: { value: 4, yield: 3, duration: 1 }
minimum: { count: 2 }
