-- Format version 1. Rows are only ever added. docs/reference/ledger-format.md describes each table.
CREATE TABLE entries (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    recorded_at TEXT NOT NULL,
    engine TEXT NOT NULL,
    reason TEXT,
    request TEXT,
    parent INTEGER REFERENCES entries,
    manifest INTEGER REFERENCES contents,
    events BLOB,
    seal TEXT NOT NULL
);
CREATE INDEX entries_by_kind ON entries (kind);

CREATE TABLE figures (
    entry INTEGER NOT NULL REFERENCES entries,
    position INTEGER NOT NULL,
    role TEXT NOT NULL,
    code TEXT NOT NULL,
    time TEXT NOT NULL,
    series TEXT NOT NULL,
    value TEXT NOT NULL,
    status TEXT NOT NULL,
    yield TEXT NOT NULL,
    duration TEXT NOT NULL,
    constituents TEXT NOT NULL,
    exact TEXT NOT NULL,
    PRIMARY KEY (entry, position)
) WITHOUT ROWID;

CREATE TABLE contents (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    digest TEXT NOT NULL,
    base INTEGER REFERENCES contents,
    body BLOB NOT NULL
);
CREATE INDEX contents_by_name ON contents (name);
