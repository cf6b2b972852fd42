template: leveraged
parameters:
  index: { type: text, default: null, note: The code of the index underneath }
  series: { type: text, default: null, note: Or the id of a series }
  leverage: { type: number, note: The multiple of each day's return }
  interest: { type: text, note: The series of the money rate }
  interest_unit: { type: text, default: null, note: "percent unless set to fraction or basis_points" }
  days_a_year: { type: number, default: 360, note: Of the money rate }
formula: { kind: derived }
derived:
  components: [{ index: $index, series: $series }]
  exposure: $leverage
  interest: { series: $interest, unit: $interest_unit, days_a_year: $days_a_year }
