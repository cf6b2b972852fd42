# yaml-language-server: $schema=../../schemas/index.schema.json
code: LARGE20
name: Twenty large companies, in dollars
extends: liquid-shares
frequency: real_time
selection:
  top: { count: 20, by: converted_free_float_value, entry_rank: 18, exit_rank: 22 }
weighting:
  scheme: free_float_value
  caps:
    issuer: { per: issuer, max: 0.1 }
