template: decrement
parameters:
  index: { type: text, default: null, note: The code of the index underneath }
  series: { type: text, default: null, note: Or the id of a series }
  rate: { type: number, note: The fraction taken off a year }
  days_a_year: { type: number, default: 365 }
formula: { kind: derived }
derived:
  components: [{ index: $index, series: $series }]
  decrement: { rate: $rate, days_a_year: $days_a_year }
