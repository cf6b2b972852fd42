# yaml-language-server: $schema=../../../schemas/cases.schema.json
# Made-up bonds. The liquidity rules are waived, because they need three months of prices.
data:
  bonds: |
    id,issuer,sector,currency,face_value,volume,maturity_date
    SHORT,Russia,government,RUB,1000,1000,2021-09-01
    YEAR,Russia,government,RUB,1000,1000,2022-02-15
    MID,Russia,government,RUB,1000,3000,2023-03-01
    LONG,Russia,government,RUB,1000,1000,2029-06-01
    DOLLAR,Russia,government,USD,1000,1000,2029-06-01
  cashflows: |
    id,date,type,amount,start
    MID,2021-03-01,coupon,36.2,2020-09-01
  prices: |
    date,id,price,accrued,duration
    2021-02-15,SHORT,98,0,198
    2021-02-15,YEAR,95,0,365
    2021-02-15,MID,100,33.4,700
    2021-02-15,LONG,60,0,3028
    2021-02-15,DOLLAR,80,0,3028
    2021-02-26,MID,100,35.6,689
    2021-02-26,LONG,60,0,3017
    2021-03-01,MID,101,0,729
    2021-03-01,LONG,59,0,3014
cases:
  - name: The main index takes rouble bonds with a duration above one year
    index: RGBI
    waive: [trading_days, quote_presence]
    review: 2021-02-15
    expect:
      members: [MID, LONG]
      weights: { MID: 0.837847 } # 3 x 1033.4 / (3 x 1033.4 + 600)

  - name: A duration of exactly one year is in the 1Y index
    index: RUGBITR1Y
    waive: [trading_days, quote_presence]
    review: 2021-02-15
    expect: { members: [SHORT, YEAR] }

  - name: A duration of exactly one year is in the 3Y index too
    index: RUGBITR3Y
    waive: [trading_days, quote_presence]
    review: 2021-02-15
    expect: { members: [YEAR, MID] }

  - name: The price index ignores a coupon
    index: RGBI
    waive: [trading_days, quote_presence]
    from: 2021-02-26
    rebase: 100
    expect:
      values: { 2021-03-01: 100.555556 } # 100 x (3 x 1010 + 590) / (3 x 1000 + 600)

  - name: The total return index reinvests a coupon
    index: RGBI-tr
    waive: [trading_days, quote_presence]
    from: 2021-02-26
    rebase: 100
    expect:
      values: { 2021-03-01: 100.588108 } # 100 x (3 x (1010 + 36.2) + 590) / (3 x (1000 + 35.6) + 600)

  - name: Without liquidity data there is an error, not an empty list
    index: RGBI
    review: 2021-02-15
    expect: { error: rule `quote_presence` }
