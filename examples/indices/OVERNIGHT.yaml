# yaml-language-server: $schema=../../schemas/index.schema.json
code: OVERNIGHT
name: A compounded money rate
extends: money-rate
inception: { date: 2020-12-31, value: 100 }
with: { interest: RATE }
