# yaml-language-server: $schema=../../schemas/index.schema.json
code: LARGE20-NR
name: Twenty large companies, with dividends after tax
extends: LARGE20
formula: { kind: equity_net_return }
withholding_tax: { rate: 0.15, by: country, except: { CH: 0.35, DE: 0.26375 } }
