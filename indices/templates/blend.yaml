template: blend
parameters:
  components: { type: list, note: 'Each with an `index` or a `series`, and a `weight`' }
  reset: { type: text, default: monthly, note: 'daily, monthly, quarterly or yearly' }
formula: { kind: derived }
derived: { components: $components, reset: $reset }
