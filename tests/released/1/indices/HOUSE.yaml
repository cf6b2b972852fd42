code: HOUSE
name: Bonds of any currency, by carry
extends: house
frequency: real_time
hours: { time_zone: Europe/Moscow, sessions: { day: { open: '10:00', close: '18:45' } } }
formula: { step: { script: fee.rhai } }
fields:
  carry: { script: 'bond.yield / bond.duration' }
eligibility:
  sector: { field: sector, in: [government, corporate, eurobond] }
  term: { field: term, above: 1, at_most: 15, for_members: { above: 0.5 } }
  listed: { field: listing_level, not_in: [3] }
  sound: { script: '!bond.in_default && (bond.is_member || bond.issue_amount > 1000)' }
selection:
  one_per: { group: issuer, by: carry, keep: highest, buffer: 0.1, ties: [{ by: issue_amount }] }
  top: { count: 6, by: yield, buffer: 2 }
weighting:
  scheme: script
  script: 'sqrt(bond.issue_amount)'
  caps:
    issue: { per: issue, max: 0.3 }
pricing: { script: 'quote.price ?? quote.bid' }
decisions:
  additions: { at_most: 1 }
  watch:
    default: { field: in_default }
amendments:
  - effective: 2024-03-06
    reason: Fewer decimals
    rounding: { value: 3 }
