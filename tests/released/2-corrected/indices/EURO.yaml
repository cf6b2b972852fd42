code: EURO
extends: decrement
inception: { date: 2021-02-26, value: 100 }
with: { index: NET, rate: 0 }
currency: EUR
