# yaml-language-server: $schema=../../../schemas/cases.schema.json
# Made-up bonds without coupons. The liquidity rules are waived, because they need three months of prices.
data:
  bonds: |
    id,issuer,sector,currency,face_value,volume,maturity_date,listing_level
    CITY,City,municipal,RUB,1000,1000000,2023-03-01,1
    REGION,Region,municipal,RUB,1000,3000000,2025-03-03,3
    SMALL,City,municipal,RUB,1000,999999,2023-03-01,1
    WEAK,Weak,municipal,RUB,1000,3000000,2023-03-01,3
  ratings: |
    date,subject,agency,rating
    2020-01-01,City,Fitch,BBB
    2020-01-01,Region,Fitch,BB-
    2020-01-01,Weak,Fitch,B+
  cashflows: |
    id,date,type,amount
    CITY,2023-03-01,principal,1000
  prices: |
    date,id,price
    2021-02-15,CITY,90
    2021-02-15,REGION,70
    2021-02-15,SMALL,90
    2021-02-15,WEAK,80
    2021-02-26,CITY,90
    2021-03-01,CITY,93
cases:
  - name: A bond needs 1 billion roubles and a rating of BB-
    index: MICEXMBITR
    waive: [trading_days, quote_presence]
    review: 2021-02-15
    from: 2021-02-26
    rebase: 100
    expect:
      members: [CITY, REGION]
      weights: { CITY: 0.3, REGION: 0.7 } # 900 and 3 x 700, of 3000
      values: { 2021-03-01: 101.00 } # 100 x (930 + 3 x 700) / 3000

  - name: With one bond the level stands still, though its price rises
    index: RUMBITRL1
    waive: [trading_days, quote_presence]
    review: 2021-02-15
    from: 2021-02-26
    rebase: 100
    expect:
      members: [CITY]
      values: { 2021-03-01: 100.00 }
