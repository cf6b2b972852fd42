# yaml-language-server: $schema=schemas/project.schema.json
indices: [indices]
data: data
ledger: published.ledger
hide_shipped: true
administrator:
  name: Your firm
  disclaimer: These indices are examples, and are calculated on made-up data.
