code: BLEND
name: 60% investment grade and 40% high yield
extends: blend
inception: { date: 2020-12-31, value: 100 }
with:
  components: [{ index: BROAD, weight: 0.6 }, { index: HYCAP, weight: 0.4 }]
