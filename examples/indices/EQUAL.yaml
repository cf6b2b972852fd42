# yaml-language-server: $schema=../../schemas/index.schema.json
code: EQUAL
name: Government bonds, equally weighted at each review
extends: RGBI-tr
weighting: { scheme: equal }
