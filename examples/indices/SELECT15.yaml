# yaml-language-server: $schema=../../schemas/index.schema.json
code: SELECT15
name: Fifteen high-yielding investment grade dollar corporate bonds
extends: monthly-bonds
eligibility:
  # A floating bond has no duration or yield while its later coupons are not set.
  measurable: { field: duration, above: 0 }
selection:
  minimum_run: 3
  lockout: 3
  top: { count: 15, by: yield, at_most: { count: 2, per: issuer } }
