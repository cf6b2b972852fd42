# yaml-language-server: $schema=../../schemas/index.schema.json
template: moex-municipal
extends: moex-bonds
eligibility:
  sector: { field: sector, equals: municipal, clause: 1.1 }
  currency: { field: currency, equals: RUB, clause: 2.2.2 }
  listed: { field: delisted, equals: false, clause: 3.1 }
  no_default: { field: issuer_in_default, equals: false, clause: 3.1.1 }
  issue_amount: { field: issue_amount, at_least: 1000000000, clause: 3.1.2 } # 1 billion
  trading_days: { field: trading_days, at_least: 10, clause: 3.1.3 }
  quote_presence: { field: quote_presence, at_least: 0.1, clause: 3.1.4 }
  coupons_set: { field: coupons_set, equals: true, clause: 3.1.5 }
