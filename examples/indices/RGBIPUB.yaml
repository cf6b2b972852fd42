# yaml-language-server: $schema=../../schemas/index.schema.json
code: RGBIPUB
name: RGBI as the exchange publishes it
note: The amendments are inferred from the published values; the rulebook has none of them
extends: RGBI
# This start suits the demo market. On real data, put a published level in anchors.csv or give --from and --rebase.
inception: { date: 2021-02-26, value: 100 }
amendments:
  - effective: 2017-11-27
    reason: The published yield is weighted by value times duration
    valuation: { yield_weights: duration }
  - effective: 2022-03-01 # the data only show that it was between October 2021 and July 2022
    reason: The published yield is weighted by value again
    valuation: { yield_weights: value }
  - effective: 2026-04-27
    reason: The published level follows the day's last trade
    pricing: { source: close }
