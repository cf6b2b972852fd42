# yaml-language-server: $schema=../schemas/cases.schema.json
cases:
  - name: CORP keeps its rules, lists and values
    index: CORP
    data_folder: ../data
    expect: { snapshot: CORP.snap }
  - name: SHORT keeps its rules, lists and values
    index: SHORT
    data_folder: ../data
    expect: { snapshot: SHORT.snap }
