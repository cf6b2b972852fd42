# yaml-language-server: $schema=../../schemas/index.schema.json
template: moex-aggregate
extends: moex-bonds
universe: { union_of: [RGBI, MCXCBITR, MICEXMBITR], clause: 3.1.9 }
