# yaml-language-server: $schema=../schemas/index.schema.json
code: CORP
name: Corporate bonds
note: The index measures the total return of large corporate bonds in roubles
extends: house
