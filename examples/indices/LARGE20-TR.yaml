# yaml-language-server: $schema=../../schemas/index.schema.json
code: LARGE20-TR
name: Twenty large companies, with dividends
extends: LARGE20
formula: { kind: equity_gross_return }
