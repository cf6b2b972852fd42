# yaml-language-server: $schema=../../schemas/index.schema.json
code: LEVERAGED
name: Shares with a daily leverage of 2
extends: leveraged
inception: { date: 2020-12-31, value: 100 }
with: { series: EQUITY, leverage: 2, interest: RATE }
