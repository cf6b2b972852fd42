# yaml-language-server: $schema=../../schemas/cases.schema.json
# Made-up flat smiles of 30% and 34%. The series with six days left, at 90%, must play no part.
data:
  smiles: |
    time,underlying,expiry,future,s,a,b,c,d,e
    2024-03-01T15:00:00+03:00,RTS,2024-03-07,RI,0,90,0,1,0,1
    2024-03-01T15:00:00+03:00,RTS,2024-03-21,RI,0,30,0,1,0,1
    2024-03-01T15:00:00+03:00,RTS,2024-04-18,RI,0,34,0,1,0,1
  futures: |
    time,id,bid,ask,last,settlement
    2024-03-01T15:00:00+03:00,RI,100990,101010,101000,99000
cases:
  # Worked out apart from the engine, with Black-76 prices at 65,000 to 135,000, F = 101,000 and K0 = 100,000:
  #   T1 = 20 days 4 hours, v1 = 0.0886248353; T2 = 48 days 4 hours, v2 = 0.1149108380
  #   value = 100 x sqrt((T1 v1 (T2 - 30) + T2 v2 (30 - T1)) / 28 / 30), with T in days
  - name: Two series of over seven days are blended to 30 days
    index: RVI
    expect:
      values: { 2024-03-01: 32.163077 }
