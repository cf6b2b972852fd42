# yaml-language-server: $schema=../schemas/index.schema.json
code: SHORT
name: Short corporate bonds
note: The index measures the total return of large corporate bonds in roubles that mature within five years
extends: house
with: { issuer_cap: 0.3 }
eligibility:
  term: { field: term, at_most: 5 }
