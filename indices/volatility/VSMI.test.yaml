# yaml-language-server: $schema=../../schemas/cases.schema.json
# A made-up chain with last trades only.
data:
  rates: |
    date,currency,days,rate
    2024-03-01,CHF,30,1
  options: |
    time,underlying,expiry,strike,type,last
    2024-03-01T12:00:00+01:00,SMI,2024-03-15,9250,put,2
    2024-03-01T12:00:00+01:00,SMI,2024-03-15,9500,put,12
    2024-03-01T12:00:00+01:00,SMI,2024-03-15,9750,put,50
    2024-03-01T12:00:00+01:00,SMI,2024-03-15,10000,put,140
    2024-03-01T12:00:00+01:00,SMI,2024-03-15,10000,call,160
    2024-03-01T12:00:00+01:00,SMI,2024-03-15,10250,call,65
    2024-03-01T12:00:00+01:00,SMI,2024-03-15,10500,call,15
    2024-03-01T12:00:00+01:00,SMI,2024-03-15,10750,call,2
    2024-03-01T12:00:00+01:00,SMI,2024-04-19,9250,put,9
    2024-03-01T12:00:00+01:00,SMI,2024-04-19,9500,put,45
    2024-03-01T12:00:00+01:00,SMI,2024-04-19,9750,put,130
    2024-03-01T12:00:00+01:00,SMI,2024-04-19,10000,put,250
    2024-03-01T12:00:00+01:00,SMI,2024-04-19,10000,call,280
    2024-03-01T12:00:00+01:00,SMI,2024-04-19,10250,call,150
    2024-03-01T12:00:00+01:00,SMI,2024-04-19,10500,call,50
    2024-03-01T12:00:00+01:00,SMI,2024-04-19,10750,call,10
cases:
  # Worked out apart from the engine, with R = exp(0.01 T), K0 = 10,000 and S = sum of 250 / K^2 x R x price:
  #   series  T                   F = K0 + R (call - put)  S             v = (2 S - (F / K0 - 1)^2) / T
  #   March   13 days 20.5 hours  10020.0076               0.0007388676  0.0388267492
  #   April   48 days 19.5 hours  10030.0401               0.0016494775  0.0246007632
  # April's time is an hour shorter than by the clock, because summer time begins.
  - name: Each series gives a sub-index, and the two are blended to 30 days
    index: VSMI
    expect:
      values:
        2024-03-01 2024-03-15: 19.704504
        2024-03-01 2024-04-19: 15.684630
        2024-03-01: 16.773835
