template: volatility-target
parameters:
  index: { type: text, default: null, note: The code of the index underneath }
  series: { type: text, default: null, note: Or the id of a series }
  target: { type: number, note: The volatility a year as a fraction }
  max_exposure: { type: number, default: 1 }
  returns: { type: number, default: 20, note: How many daily returns give the volatility }
  returns_a_year: { type: number, default: 252, note: 52 for weekly values }
  lag: { type: number, default: 2, note: How many trading days earlier they end }
  interest: { type: text, note: The series of the money rate }
  interest_unit: { type: text, default: null, note: "percent unless set to fraction or basis_points" }
  days_a_year: { type: number, default: 360, note: Of the money rate }
formula: { kind: derived }
derived:
  components: [{ index: $index, series: $series }]
  exposure: $max_exposure
  volatility_target: { target: $target, returns: $returns, lag: $lag, days_a_year: $returns_a_year }
  interest: { series: $interest, unit: $interest_unit, days_a_year: $days_a_year }
