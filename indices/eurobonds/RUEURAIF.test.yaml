# yaml-language-server: $schema=../../schemas/cases.schema.json
# Made-up bonds without coupons, so that the lower the price, the higher the yield.
data:
  bonds: |
    id,issuer,sector,currency,face_value,volume,maturity_date,issue_date,subordinated,callable,policy_approved
    A1,A,eurobond,USD,1000,5000000,2026-03-02,2020-01-10,false,false,true
    B1,B,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    C1,C,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    D1,D,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    E1,E,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    F1,F,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    G1,G,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    H1,H,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    I1,I,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    J1,J,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    K1,K,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
    A2,A,eurobond,USD,1000,1000000,2024-03-01,2020-01-10,false,false,true
    L1,L,eurobond,USD,1000,1000000,2026-03-02,2020-01-10,false,false,true
  ratings: |
    date,subject,agency,rating
    2020-01-01,Russia,Fitch,BBB
    2020-01-01,A,Fitch,BB+
    2020-01-01,B,Fitch,BB+
    2020-01-01,C,Fitch,BB+
    2020-01-01,D,Fitch,BB+
    2020-01-01,E,Fitch,BB+
    2020-01-01,F,Fitch,BB+
    2020-01-01,G,Fitch,BB+
    2020-01-01,H,Fitch,BB+
    2020-01-01,I,Fitch,BB+
    2020-01-01,J,Fitch,BB+
    2020-01-01,K,Fitch,BB+
    2020-01-01,L,Fitch,BB
  cashflows: |
    id,date,type,amount
    A1,2026-03-02,principal,1000
  prices: |
    date,id,price,bid,ask
    2021-02-15,A1,,79,81
    2021-02-15,B1,,79,81
    2021-02-15,C1,,79,81
    2021-02-15,D1,,79,81
    2021-02-15,E1,,79,81
    2021-02-15,F1,,79,81
    2021-02-15,G1,,79,81
    2021-02-15,H1,,79,81
    2021-02-15,I1,,79,81
    2021-02-15,J1,,79,81
    2021-02-15,K1,,89,91
    2021-02-15,A2,,79,81
    2021-02-15,L1,,59,61
    2021-02-26,A1,,79,81
    2021-03-01,A1,70,87,89
cases:
  # A2 is not its issuer's longest, K1 has the eleventh yield, and L1 is three notches below the sovereign.
  - name: The ten highest yields, one for each issuer, capped at 13%
    index: RUEURAIF
    review: 2021-02-15
    expect:
      members: [A1, B1, C1, D1, E1, F1, G1, H1, I1, J1]
      weights: { A1: 0.13, B1: 0.096667 } # A1 would have 5 / 14; the other nine share 87%

  - name: The level follows the mid, not the traded price
    index: RUEURAIF
    from: 2021-02-26
    rebase: 100
    expect:
      values: { 2021-03-01: 101.30 } # 100 x (1 + 0.13 x (88 / 80 - 1))
