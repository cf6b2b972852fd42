code: VOLTARGET
name: Shares with a volatility target of 10%
extends: volatility-target
inception: { date: 2020-12-31, value: 100 }
with: { series: EQUITY, target: 0.1, max_exposure: 1.5, interest: RATE }
