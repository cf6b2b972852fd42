code: NET
extends: decrement
inception: { date: 2021-02-26, value: 100 }
with: { index: LONG, rate: 0 }
