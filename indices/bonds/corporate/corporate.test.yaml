# yaml-language-server: $schema=../../../schemas/cases.schema.json
# Made-up bonds. The liquidity rules are waived, because they need three months of prices.
data:
  bonds: |
    id,issuer,sector,currency,face_value,volume,maturity_date,in_default
    SOUND,Sound,corporate,RUB,1000,2000000,2023-03-01,false
    SPLIT,Split,corporate,RUB,1000,4000000,2024-03-01,false
    SMALL,Sound,corporate,RUB,1000,1999999,2023-03-01,false
    FAILED,Failed,corporate,RUB,1000,4000000,2023-03-01,true
    UNRATED,Unrated,corporate,RUB,1000,4000000,2023-03-01,false
  ratings: |
    date,subject,agency,rating
    2020-01-01,Sound,Fitch,BBB-
    2020-01-01,Split,Fitch,B+
    2020-01-01,Split,Moody's,Ba3
    2020-01-01,Failed,Fitch,BB
  cashflows: |
    id,date,type,amount
    SPLIT,2021-03-01,principal,250
  prices: |
    date,id,price
    2021-02-15,SOUND,90
    2021-02-15,SPLIT,80
    2021-02-15,SMALL,90
    2021-02-15,FAILED,20
    2021-02-15,UNRATED,90
    2021-02-26,SOUND,90
    2021-03-01,SOUND,91
cases:
  - name: A bond needs 2 billion roubles, a rating and no default
    index: MCXCBITR
    waive: [trading_days, quote_presence]
    review: 2021-02-15
    expect:
      members: [SOUND, SPLIT]
      weights: { SOUND: 0.36, SPLIT: 0.64 } # 2 x 900 and 4 x 800, of 5000

  - name: The best rating counts, and BBB- is above the BB band
    index: RUCBITRBB3Y
    waive: [trading_days, quote_presence]
    review: 2021-02-15
    expect: { members: [SPLIT] }

  - name: Repaid principal is no loss, and a bond without trades keeps its price
    index: MCXCBICP
    waive: [trading_days, quote_presence]
    from: 2021-02-26
    rebase: 100
    expect:
      values: { 2021-03-01: 104.40 } # 100 x (2 x 910 + 4 x (80% x 750 + 250)) / 5000
