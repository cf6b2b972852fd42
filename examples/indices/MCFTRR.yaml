# yaml-language-server: $schema=../../schemas/index.schema.json
code: MCFTRR
name: IMOEX with dividends after a resident's tax
extends: MCFTR
formula: { kind: equity_net_return }
withholding_tax: { rate: 0.13 }
