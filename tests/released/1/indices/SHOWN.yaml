code: SHOWN
name: MOEX Government Bond Index, total return
methodology: Moscow Exchange Bond Indices Methodology
inception:
  date: 2024-03-01
  value: 100
  clause: Appendix 1
formula:
  kind: total_return
  clause: 2.2.2
frequency: real_time
currency: RUB
rounding:
  value: 2
  yield: 2
  duration: 0
  clause: 2.2.4
review:
  months:
  - 2
  - 5
  - 8
  - 11
  day: 15
  effective:
    months_later: 1
    day: 1
  look_back_months: 3
  clause: '4.2'
eligibility:
  sector:
    field: sector
    equals: government
    clause: '1.1'
  currency:
    field: currency
    equals: RUB
    clause: 2.2.2
  no_default:
    field: in_default
    equals: false
    clause: 3.1.1
  trading_days:
    field: trading_days
    at_least: 30
    clause: 3.1.3
  quote_presence:
    field: quote_presence
    at_least: 0.3
    clause: 3.1.4
  coupons_set:
    field: coupons_set
    equals: true
    clause: 3.1.5
  duration:
    field: duration
    above: 1
    clause: Appendix 1
minimum:
  count: 2
  clause: '4.3'
weighting:
  scheme: market_value
  clause: 5.1.1
pricing:
  source: traded
  clause: 2.2.6
decisions:
  additions:
    at_most: 2
    when_fewer_than: 2
    clause: 3.1.8
  watch:
    delisting:
      field: listing_level
      clause: '4.4'
    downgrade:
      rule: rating
      clause: '4.5'
    default:
      field: issuer_in_default
      clause: '4.6'

# In words
# The level follows the members' prices with accrued interest, and reinvests coupons and principal. (clause 2.2.2)
#     formula, from (shipped)/bonds/government/RGBI-tr.yaml:6
# It starts at 100 on 2002-12-31. (Appendix 1)
#     inception, from (shipped)/bonds/government/RGBI-tr.yaml:5
# It is calculated in RUB during the day and at the close.
#     frequency, from (shipped)/bonds/government/RGBI-tr.yaml:7
# Values are published to 2 decimals. (clause 2.2.4)
#     rounding, from (shipped)/templates/moex-bonds.yaml:8
# Reviews are on day 15 of February, May, August, November, and take effect on day 1 of the next month; a closed day moves to the next trading day. The look-back is the 3 months before the review's month. (clause 4.2)
#     review, from (shipped)/templates/moex-bonds.yaml:9
# The sector must be government. (clause 1.1)
#     eligibility.sector, from (shipped)/templates/moex-government.yaml:5
# The currency must be RUB. (clause 2.2.2)
#     eligibility.currency, from (shipped)/templates/moex-government.yaml:6
# A bond must not be in default. (clause 3.1.1)
#     eligibility.no_default, from (shipped)/templates/moex-government.yaml:7
# The number of days with trades in the look-back must be at least 30. (clause 3.1.3)
#     eligibility.trading_days, from (shipped)/templates/moex-government.yaml:8
# The share of the look-back with two-sided quotes must be at least 0.3. (clause 3.1.4)
#     eligibility.quote_presence, from (shipped)/templates/moex-government.yaml:9
# A bond must have every payment set, up to its next put or maturity. (clause 3.1.5)
#     eligibility.coupons_set, from (shipped)/templates/moex-government.yaml:10
# The duration in years must be above 1. (Appendix 1)
#     eligibility.duration, from (shipped)/bonds/government/RGBI-tr.yaml:9
# With fewer than 2 bonds, the level stands still. (clause 4.3)
#     minimum, from (shipped)/templates/moex-bonds.yaml:15
# At each review, members are weighted by market value with accrued interest. (clause 5.1.1)
#     weighting, from (shipped)/templates/moex-bonds.yaml:16
# A bond's price is the day's weighted average; without one, the last stands. (clause 2.2.6)
#     pricing, from (shipped)/templates/moex-bonds.yaml:7
# A decision may add at most 2 bonds to a list of fewer than 2. (clause 3.1.8)
#     decisions.additions, from (shipped)/templates/moex-bonds.yaml:18
# A member's delisting between reviews gives a warning; only a decision removes it. (clause 4.4)
#     decisions.watch.delisting, from (shipped)/templates/moex-bonds.yaml:20
# A member's default between reviews gives a warning; only a decision removes it. (clause 4.6)
#     decisions.watch.default, from (shipped)/templates/moex-bonds.yaml:22
