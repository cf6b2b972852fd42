# yaml-language-server: $schema=../../schemas/index.schema.json
code: EQUAL
name: Government bonds, equally weighted at each review
extends: RGBI-tr
inception: { date: 2021-02-26, value: 100 }
weighting: { scheme: equal }
