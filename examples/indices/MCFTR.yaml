# yaml-language-server: $schema=../../schemas/index.schema.json
code: MCFTR
name: IMOEX with dividends
extends: IMOEX
formula: { kind: equity_gross_return }
frequency: end_of_day
