# yaml-language-server: $schema=../../schemas/index.schema.json
code: HIGHYIELD
name: The 20 highest corporate yields; a constituent stays while it is in the top 30
extends: MCXCBITR
inception: { date: 2021-02-26, value: 100 }
selection:
  top: { count: 20, by: yield, buffer: 10, ties: [{ by: issue_amount }] }
acknowledge: { buffer: Turnover matters more here than taking in the best newcomer }
