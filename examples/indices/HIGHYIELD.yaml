# yaml-language-server: $schema=../../schemas/index.schema.json
code: HIGHYIELD
name: The 20 highest corporate yields; a member stays while it is in the top 30
extends: MCXCBITR
selection:
  top: { count: 20, by: yield, buffer: 10, ties: [{ by: issue_amount }] }
