template: money-rate
parameters:
  interest: { type: text, note: The series of the money rate }
  interest_unit: { type: text, default: null, note: "percent unless set to fraction or basis_points" }
  spread: { type: number, default: null, note: A fraction a year that is added to it }
  days_a_year: { type: number, default: 360, note: Of the money rate }
formula: { kind: derived }
derived:
  interest: { series: $interest, unit: $interest_unit, rate: $spread, days_a_year: $days_a_year }
