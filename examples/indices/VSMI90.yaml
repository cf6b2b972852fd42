# yaml-language-server: $schema=../../schemas/index.schema.json
code: VSMI90
name: VSMI at a fixed term of 90 days
extends: VSMI
variance: { blend: { days: 90 } }
