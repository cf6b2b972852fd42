template: currency-hedged
parameters:
  index: { type: text, default: null, note: The code of the index underneath }
  series: { type: text, default: null, note: Or the id of a series }
  from: { type: text, default: null, note: The currency underneath if its definition does not give it }
  currency: { type: text, note: The currency of this index }
  forward: { type: text, note: The series of the one-month forward rate }
currency: $currency
formula: { kind: derived }
derived:
  components: [{ index: $index, series: $series, currency: $from }]
  reset: monthly
  hedge: { forward: $forward }
