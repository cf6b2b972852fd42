# yaml-language-server: $schema=../../schemas/index.schema.json
code: MONTHLY
name: Government bonds, reviewed every month
extends: RGBI-tr
inception: { date: 2021-02-26, value: 100 }
review: { months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] }
