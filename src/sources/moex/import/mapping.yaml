# How `import` and `fetch` read the exchange's responses. To change it, put the keys that differ in mapping.yaml in
# the data folder; each replaces the one here whole. Of several columns, the first with a value is taken.
time_zone: Europe/Moscow

# A bond on several boards is taken from the first of these on which it has traded that day.
# Other boards (delivery, auctions, repo) are passed over.
bond_boards: [TQOB, TQCB, TQOD, TQOY, TQOE, TQIR, TQRD, TQIY, TQIU, TQUD, EQOB, EQNB, EQOS, EQNO, EQDB, EQQI, EQEU, EQEO]
# A share is taken from the first of these on which it has an official close.
share_boards: [TQBR, TQBS, TQNE, TQNL, TQLV, TQLI, TQDE, TQPI, TQBD, FQBR, SMAL, SPEQ, EQBR, EQBS, EQNE, EQNL, EQLV, EQLI]
# The official close. CLOSE is only the last trade.
share_close: [LEGALCLOSEPRICE]

# The main session's weighted average. WAPRICE in market data also counts the morning and evening sessions.
price: [MARKETPRICETODAY]
# The same for PREVDATE, used only where the folder has no price of that day.
previous_price: [MARKETPRICE]
previous_close: [PREVPRICE]
history_price: [MARKETPRICE3, MARKETPRICE2, WAPRICE]
# The exchange's market prices reach back over earlier days until they have ten trades and 500,000 roubles. On a day with
# less, or if such a price lies outside the day's range, the day's own weighted average is taken.
thin_day:
  trades: 10
  turnover: 500000
  turnover_columns: [VALTODAY_RUR, VALTODAY, VALUE]
  lagging: [MARKETPRICE3, MARKETPRICE2, MARKETPRICETODAY]
  price: [WAPRICE]
# Of several history rows for a bond and day: the day's total, an unmarked row, the main session.
history_sessions: ['3', '', '1']
# More columns of the prices table. Market data's ACCRUEDINT is not among them: it runs to the settlement date.
price_columns: { close: [LAST] }
history_columns: { close: [CLOSE], accrued: [ACCINT], yield: [YIELDATWAP], duration: [DURATION] }

volume: [ISSUESIZEPLACED, ISSUESIZE]
# More columns of the bonds table.
bond_columns: { listing_level: [LISTLEVEL] }

# Bonds that no index holds: the Bank of Russia's own. They are left out with their prices.
left_out:
  - { column: SHORTNAME, starts_with: [КОБР] }

# The first match settles a bond's sector; a bond with none is left out.
sectors:
  - { column: SECID, starts_with: [SU], sector: government, issuer: Russia }
  - { column: SECNAME, starts_with: [ОФЗ], sector: government, issuer: Russia }
  - { column: SECNAME, starts_with: [ГОВОЗ РФ], sector: eurobond, issuer: Russia }
  - { column: TYPE, starts_with: [ofz_bond], sector: government, issuer: Russia }
  - { column: SECID, starts_with: [XS], sector: eurobond }
  # What is left of type 3 are foreign states' bonds, which must not pass for Russia's.
  - { column: SECTYPE, starts_with: ['3'], sector: eurobond }
  - { column: SECTYPE, starts_with: ['4', C], sector: municipal }
  - { column: SECTYPE, starts_with: ['6', '7', '8'], sector: corporate }
  - { column: TYPE, starts_with: [euro_bond], sector: eurobond }
  - { column: TYPE, starts_with: [subfederal_bond, municipal_bond], sector: municipal }
  - { column: TYPE, starts_with: [exchange_bond, corporate_bond, non_exchange_bond, ifi_bond], sector: corporate }

# Bonds whose coupon is fixed for life. The first of these columns that a bond has a value in decides.
plain_coupons:
  - { column: BONDTYPE, starts_with: [Фикс с известным купоном] }
  - { column: SECNAME, starts_with: [ОФЗ-ПД] }

# The exchange's code for an index, where the definition's differs.
index_codes:
  RGBITR: RGBI-tr
  RUCBITR: MCXCBITR
  RUCBTR3Y: MCXCBITR3Y
  RUCBTR5Y: MCXCBITR5Y
  RUMBITR: MICEXMBITR
  RUCBITR3+: RUCBITR3Y+
  RUGBITR5+: RUGBITR5Y+
  RUCBICP: MCXCBICP
  RUCBCP3Y: MCXCBICP3Y
  RUCBCP5Y: MCXCBICP5Y
  RUMBICP: MICEXMBICP
  RUCBICP3+: RUCBICP3Y+
  RUGBICP5+: RUGBICP5Y+
curve_code: ZCYC
# An underlying by the first two characters of its options' codes.
underlyings: { RI: RTS }

# The boards that `fetch` asks for each sector's prices.
sector_boards:
  government: [TQOB]
  corporate: [TQCB, TQIR, TQRD, EQOB, EQNB]
  municipal: [TQCB, EQOB, EQNB]
  eurobond: [TQOD, TQOE, TQCB]
# Boards that are not asked for days after these.
closed_boards: { EQNB: 2014-12-31, EQOB: 2020-12-31 }
