template: inverse
parameters:
  index: { type: text, default: null, note: The code of the index underneath }
  series: { type: text, default: null, note: Or the id of a series }
  leverage: { type: number, default: -1, note: The negative multiple of each day's return }
  interest: { type: text, note: The series of the money rate }
  borrowing: { type: text, default: null, note: The series of the cost of borrowing }
  borrowing_rate: { type: number, default: null, note: Or that cost as a fraction a year }
  interest_unit: { type: text, default: null, note: "Of both series, percent unless set to fraction or basis_points" }
  days_a_year: { type: number, default: 360, note: Of both rates }
formula: { kind: derived }
derived:
  components: [{ index: $index, series: $series }]
  exposure: $leverage
  interest: { series: $interest, unit: $interest_unit, days_a_year: $days_a_year }
  borrowing: { series: $borrowing, unit: $interest_unit, rate: $borrowing_rate, days_a_year: $days_a_year }
