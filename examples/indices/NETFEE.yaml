# yaml-language-server: $schema=../../schemas/index.schema.json
code: NETFEE
name: Government bonds, less a fee of 0.5% a year
extends: RGBI-tr
inception: { date: 2021-02-26, value: 100 }
formula:
  step: { script: 'step.level * step.growth * (1 - 0.005 * step.days / 365) // A fee of 0.5% a year is taken off' }
