template: tilted
extends: monthly-bonds
parameters:
  measure: { type: text, note: The name of a field }
  score: { type: text, note: An expression }
  barred: { type: text }
  shift: { type: number, default: -0.5 }
  least: { type: rating, default: BBB- }
  ids: { type: list, default: [C0] }
eligibility:
  others: { script: 'bond.issuer != "$barred" && !(bond.id in $ids)' }
  rating: { script: '!is_missing(bond.composite) && bond.composite >= "$least"' }
weighting:
  scheme: script
  script: 'bond.$measure * ($score - $shift)'
