cases:
  - name: The rules, lists and values are as recorded
    index: HOUSE
    data_folder: ../data
    expect: { snapshot: HOUSE.snap }
  - name: The government's bonds are the list
    index: SHOWN
    data_folder: ../data
    waive: [trading_days, quote_presence]
    review: 2024-02-15
    expect: { members: [G1, G2, G3, G4] }
