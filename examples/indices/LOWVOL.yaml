# yaml-language-server: $schema=../../schemas/index.schema.json
code: LOWVOL
name: The fifteen least volatile shares
extends: liquid-shares
fields:
  volatility: { window: { measure: volatility, days: 40 } }
eligibility:
  # A share with a shorter history has no volatility, and one that has not moved cannot be weighted by it.
  history: { field: volatility, above: 0 }
selection:
  top: { count: 15, by: volatility, keep: lowest }
weighting: { scheme: script, script: 1 / share.volatility // One over the volatility }
