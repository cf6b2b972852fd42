code: DECREMENT
name: Investment grade less 3% a year
extends: decrement
inception: { date: 2020-12-31, value: 100 }
with: { index: BROAD, rate: 0.03 }
