code: HEDGED
name: Investment grade, hedged into euros
extends: currency-hedged
inception: { date: 2020-12-31, value: 100 }
with: { index: BROAD, currency: EUR, forward: USDEUR1M }
