code: TILT
name: Priced in US$, without $barred
extends: tilted
with: { measure: market_value, score: bond.term / 10, barred: Firm 2 }
