"""The 72 bond indices in DuckDB: with_duckdb.py DATA RULES OUTPUT. The method is that of with_polars.py."""

import sys

import duckdb

SCRIPT = """
CREATE TABLE terms AS FROM read_csv(getvariable('data') || '/bonds.csv');
CREATE TYPE bond AS ENUM (SELECT DISTINCT id FROM terms);
CREATE TABLE bonds AS SELECT DISTINCT id::bond AS id, face_value, volume, maturity_date FROM terms;
CREATE TABLE flows AS SELECT * REPLACE (id::bond AS id) FROM read_csv(getvariable('data') || '/cashflows.csv');
CREATE TABLE prices AS
    SELECT date, id::bond AS id, price, accrued, yield, duration, trades, quote_presence
    FROM read_csv(getvariable('data') || '/prices.csv', types = {'price': DOUBLE, 'duration': DOUBLE});
CREATE TABLE days AS SELECT DISTINCT date FROM prices;

CREATE TABLE reviews AS
    SELECT row_number() OVER (ORDER BY month)::SMALLINT AS review, month, held.date, first.date AS effective
    FROM (SELECT DISTINCT date_trunc('month', date)::DATE AS month FROM days WHERE month(date) % 3 = 2)
    ASOF JOIN days held ON held.date >= month + 14
    ASOF JOIN days first ON first.date >= (month + INTERVAL 1 MONTH)::DATE
    QUALIFY review > 1;
CREATE TABLE calendar AS
    SELECT days.date, in_force.review, looking.review AS looked_at
    FROM days
    ASOF LEFT JOIN reviews in_force ON days.date >= in_force.effective
    ASOF LEFT JOIN reviews looking ON days.date < looking.month;

CREATE TABLE paid AS
    SELECT id, days.date, coalesce(sum(amount) FILTER (type = 'coupon'), 0) AS coupon,
           coalesce(sum(amount) FILTER (type = 'principal'), 0) AS principal
    FROM flows ASOF JOIN days ON days.date >= flows.date GROUP BY ALL;
INSERT INTO prices (date, id, accrued) SELECT date, id, 0 FROM bonds ASOF JOIN days ON date >= maturity_date;
CREATE TABLE daily AS
    WITH filled AS (
        SELECT date, id, accrued, yield, duration, volume, coalesce(coupon, 0) AS coupon,
               coalesce(principal, 0) AS principal, last_value(price IGNORE NULLS) OVER history AS last_price,
               face_value - coalesce(sum(principal) OVER history, 0) AS face,
               lag(accrued) OVER history AS accrued_before,
               last_value(price IGNORE NULLS) OVER (
                   PARTITION BY id ORDER BY date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS price_before
        FROM prices JOIN bonds USING (id) LEFT JOIN paid USING (id, date)
        WINDOW history AS (PARTITION BY id ORDER BY date ROWS UNBOUNDED PRECEDING))
    SELECT * EXCLUDE (last_price, price_before), last_price * face / 100 AS clean,
           price_before * (face + principal) / 100 AS clean_before
    FROM filled;

CREATE TABLE members AS
    WITH activity AS (
        SELECT id, looked_at AS review, count(price) FILTER (trades > 0) AS traded,
               sum(round(quote_presence * 100)) AS quoted
        FROM prices JOIN calendar USING (date) GROUP BY ALL),
    windows AS (SELECT looked_at AS review, count(*) AS window_days FROM calendar GROUP BY ALL),
    rated AS (
        SELECT review, subject AS issuer, max(rank) AS rank
        FROM (SELECT review, subject, agency, arg_max(coalesce(rank, -1), ratings.date) AS rank
              FROM read_csv(getvariable('data') || '/ratings.csv') ratings
              LEFT JOIN read_csv(getvariable('rules') || '/grades.csv') USING (rating)
              JOIN reviews ON ratings.date <= reviews.date GROUP BY ALL)
        GROUP BY ALL),
    facts AS (
        SELECT daily.id, review, date, face * terms.volume AS issued, duration, sector, issuer, listing_level
        FROM daily JOIN reviews USING (date) ASOF JOIN terms ON daily.id = terms.id::bond AND date >= terms."from"
        WHERE clean IS NOT NULL AND currency = 'RUB' AND maturity_date > effective),
    defaulted AS (
        SELECT review, issuer FROM (SELECT review, date, id FROM reviews, bonds) asked
        ASOF JOIN terms ON asked.id = terms.id::bond AND date >= terms."from" WHERE in_default),
    unset AS (
        SELECT id, review FROM facts JOIN flows USING (id) WHERE flows.date > facts.date GROUP BY ALL
        HAVING min(flows.date) FILTER (known_from > facts.date)
               <= coalesce(min(flows.date) FILTER (type = 'put'), 'infinity'))
    SELECT review, id, list, bit_or(1::BIGINT << list) OVER (PARTITION BY review, id) AS profile
    FROM facts ANTI JOIN unset USING (id, review) ANTI JOIN defaulted USING (review, issuer)
    JOIN activity USING (id, review) JOIN windows USING (review) LEFT JOIN rated USING (review, issuer)
    JOIN read_csv(getvariable('rules') || '/lists.csv') USING (sector)
    WHERE issued >= amount AND traded >= days AND quoted >= presence * window_days
      AND duration BETWEEN shortest AND longest AND coalesce(rank, -1) BETWEEN worst AND best
      AND level IN (0, listing_level);

CREATE TABLE levels AS
    WITH cells AS (
        SELECT date, review, profile, sum(volume * (clean + principal)) AS price_after,
               sum(volume * clean_before) AS price_before, sum(volume * (accrued + coupon)) AS income,
               sum(volume * accrued_before) AS accrued_before, sum(volume * (clean + accrued)) AS dirty,
               sum(volume * (clean + accrued) * yield) AS yield, sum(volume * (clean + accrued) * duration) AS duration
        FROM daily JOIN calendar USING (date) JOIN (SELECT DISTINCT review, id, profile FROM members) USING (review, id)
        GROUP BY ALL),
    sums AS (
        SELECT date, review, list, sum(COLUMNS(cells.* EXCLUDE (date, review, profile)))
        FROM cells JOIN (SELECT DISTINCT review, profile, list FROM members) USING (review, profile) GROUP BY ALL),
    steps AS (
        SELECT index, date, yield / dirty AS yield, duration / dirty AS duration,
               CASE WHEN size >= 2 AND price_before > 0
                    THEN (price_after + income * total_return::INT)
                         / (price_before + accrued_before * total_return::INT)
                    ELSE 1 END AS growth
        FROM calendar CROSS JOIN read_csv(getvariable('rules') || '/indices.csv')
        LEFT JOIN sums USING (date, review, list)
        LEFT JOIN (SELECT review, list, count(*) AS size FROM members GROUP BY ALL) USING (review, list)
        WHERE review IS NOT NULL)
    SELECT index, date AS time, round(100 * product(growth) OVER (PARTITION BY index ORDER BY date), 2) AS value,
           round(yield, 2) AS yield, round(duration) AS duration
    FROM steps ORDER BY index, date;
"""

data, rules, output = sys.argv[1:]
database = duckdb.connect(config={"preserve_insertion_order": False})
database.execute("SET VARIABLE data = ?", [data]).execute("SET VARIABLE rules = ?", [rules]).execute(SCRIPT)
database.table("levels").write_csv(output)
