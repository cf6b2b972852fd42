code: BROAD
name: Investment grade dollar corporate bonds
extends: monthly-bonds
pricing: { source: bid, entrants: ask }
