# yaml-language-server: $schema=../../schemas/cases.schema.json
# Made-up parameters, given as the exchange publishes its own.
data:
  curve: |
    date,b1,b2,b3,t1,g1,g2,g3,g4,g5,g6,g7,g8,g9
    2024-03-01,800,0,0,1,0,0,0,0,0,0,0,0,0
    2024-03-04,900,-200,100,1.5,10,-8,6,-4,5,3,-2,0,0
cases:
  - name: A flat continuous rate of 8% is compounded annually
    index: ZCYC
    expect:
      values: { 2024-03-01 0.25: 8.328707, 2024-03-01 30: 8.328707 } # 100 x (exp(0.08) - 1)

  # Worked out apart from the engine by the formula of clause 4.1, with bumps centred on 0, 0.6, 1.56, 3.096...
  - name: Slope, hump and bumps shape the curve
    index: ZCYC
    expect:
      values:
        2024-03-04 0.25: 7.545829
        2024-03-04 1: 8.052287
        2024-03-04 5: 9.105144
        2024-03-04 30: 9.359763
