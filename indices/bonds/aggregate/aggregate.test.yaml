# yaml-language-server: $schema=../../../schemas/cases.schema.json
# Made-up bonds without coupons. The liquidity rules are waived, because they need three months of prices.
data:
  bonds: |
    id,issuer,sector,currency,face_value,volume,maturity_date
    STATE,Russia,government,RUB,1000,5000000,2024-03-01
    FIRM,Firm,corporate,RUB,1000,2000000,2024-03-01
    CITY,City,municipal,RUB,1000,1500000,2024-03-01
    SMALL,Firm,corporate,RUB,1000,1500000,2024-03-01
  ratings: |
    date,subject,agency,rating
    2020-01-01,Firm,Fitch,BB
    2020-01-01,City,Fitch,BB
  cashflows: |
    id,date,type,amount
    STATE,2024-03-01,principal,1000
  prices: |
    date,id,price
    2021-02-15,STATE,80
    2021-02-15,FIRM,70
    2021-02-15,CITY,80
    2021-02-15,SMALL,70
    2021-02-26,STATE,80
    2021-03-01,STATE,82
    2021-03-01,FIRM,69
cases:
  - name: Each bond meets its own sector's rules, so 1.5 billion is enough for a city and not for a firm
    index: RUABITR
    waive: [trading_days, quote_presence]
    review: 2021-02-15
    from: 2021-02-26
    rebase: 100
    expect:
      members: [STATE, FIRM, CITY]
      weights: { STATE: 0.606061 } # 5 x 800 / (5 x 800 + 2 x 700 + 1.5 x 800)
      values: { 2021-03-01: 101.212121 } # 100 x (5 x 820 + 2 x 690 + 1.5 x 800) / 6600
