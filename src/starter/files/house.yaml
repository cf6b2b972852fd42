# yaml-language-server: $schema=../schemas/index.schema.json
# The rules that all your indices share.
template: house
parameters:
  issuer_cap: { type: number, default: 0.2, note: The most that one issuer may weigh }
inception: { date: 2021-02-26, value: 100 }
formula: { kind: total_return }
currency: RUB
review: { months: [2, 5, 8, 11], day: 15, effective: { months_later: 1, day: 1 }, look_back_months: 1 }
eligibility:
  sector: { field: sector, equals: corporate }
  currency: { field: currency, equals: RUB }
  size: { field: issue_amount, at_least: 1000000000 }
  liquid: { field: trading_days, at_least: 10 }
  sound: { field: issuer_in_default, equals: false }
  coupons: { field: coupons_set, equals: true }
weighting:
  caps:
    issuer: { per: issuer, max: $issuer_cap, if_too_few: equal }
publication:
  notice:
    amendment: { days: 30 }
  amendment_interval: { months: 3 }
