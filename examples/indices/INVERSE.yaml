# yaml-language-server: $schema=../../schemas/index.schema.json
code: INVERSE
name: An index of shares, sold short
extends: inverse
inception: { date: 2020-12-31, value: 100 }
with: { series: EQUITY, interest: RATE, borrowing: BORROW }
