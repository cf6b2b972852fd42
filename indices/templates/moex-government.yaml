# yaml-language-server: $schema=../../schemas/index.schema.json
template: moex-government
extends: moex-bonds
eligibility:
  sector: { field: sector, equals: government, clause: 1.1 }
  currency: { field: currency, equals: RUB, clause: 2.2.2 }
  listed: { field: delisted, equals: false, clause: 3.1 }
  no_default: { field: issuer_in_default, equals: false, clause: 3.1.1 }
  trading_days: { field: trading_days, at_least: 30, clause: 3.1.3 }
  quote_presence: { field: quote_presence, at_least: 0.3, clause: 3.1.4 }
  coupons_set: { field: coupons_set, equals: true, clause: 3.1.5 }
