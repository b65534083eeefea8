"""The tables of a library file. A change to them raises VERSION and comes with a migration."""

APPLICATION_ID = 0x42696273  # "Bibs"
VERSION = 1

TABLES = """
CREATE TABLE entries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    position INTEGER NOT NULL,      -- Its place among the entries and passages of an export
    key TEXT NOT NULL UNIQUE COLLATE NOCASE,
    filing TEXT NOT NULL CHECK (filing IN ('unsure', 'sure', 'chosen')),
    private INTEGER NOT NULL DEFAULT 0,
    edited INTEGER NOT NULL DEFAULT 0,
    added TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
    origin_file TEXT,
    origin_key TEXT COLLATE NOCASE,
    kept_from TEXT,                 -- JSON: the IDs of the peers whose copies were kept
    shared_hash TEXT NOT NULL,
    crossref TEXT COLLATE NOCASE,
    unresolved INTEGER NOT NULL,    -- Whether it uses a string that no file has defined
    work INTEGER,                   -- The lowest ID among it and its duplicates
    type TEXT NOT NULL,
    year INTEGER,
    by_title TEXT NOT NULL,
    by_author TEXT NOT NULL,
    by_venue TEXT NOT NULL,
    by_topic TEXT NOT NULL,
    -- The long values come last, so that sorting and filtering need not read past them.
    decoded TEXT NOT NULL,          -- JSON: the entry in Unicode, with its topics
    source TEXT NOT NULL            -- JSON: the BibTeX as typed. All that describes the work derives from it
);
CREATE INDEX entries_by_position ON entries (position);
CREATE INDEX entries_by_origin ON entries (origin_key, origin_file);
CREATE INDEX entries_by_crossref ON entries (crossref) WHERE crossref IS NOT NULL;
CREATE INDEX entries_by_work ON entries (work);
CREATE INDEX entries_by_filing ON entries (filing);
CREATE INDEX entries_by_type ON entries (type);
CREATE INDEX entries_by_year ON entries (year);

-- Holds words that are folded already. A colleague's search never reads the last column.
CREATE VIRTUAL TABLE words USING fts5 (title, author, venue, shared, private, tokenize = 'ascii');

-- Each entry's topics and all their ancestors.
CREATE TABLE topics (
    topic TEXT NOT NULL,
    entry INTEGER NOT NULL REFERENCES entries ON DELETE CASCADE,
    direct INTEGER NOT NULL,
    PRIMARY KEY (topic, entry)
) WITHOUT ROWID;
CREATE INDEX topics_by_entry ON topics (entry);

CREATE TABLE match_keys (
    key TEXT NOT NULL,
    entry INTEGER NOT NULL REFERENCES entries ON DELETE CASCADE,
    PRIMARY KEY (key, entry)
) WITHOUT ROWID;
CREATE INDEX match_keys_by_entry ON match_keys (entry);

-- Every file that was ever imported. No export is written to one.
CREATE TABLE files (name TEXT PRIMARY KEY) WITHOUT ROWID;

-- The texts that an entry was imported from or recognised in, whatever was done to it since.
CREATE TABLE imported_texts (
    hash TEXT NOT NULL,
    entry INTEGER NOT NULL REFERENCES entries ON DELETE CASCADE,
    PRIMARY KEY (hash, entry)
) WITHOUT ROWID;
CREATE INDEX imported_texts_by_entry ON imported_texts (entry);

-- What imported files held besides entries: strings, preambles and comments.
CREATE TABLE passages (
    position INTEGER PRIMARY KEY,
    file TEXT NOT NULL,
    kind TEXT NOT NULL,
    text TEXT NOT NULL,
    name TEXT NOT NULL,
    meaning TEXT NOT NULL
);

CREATE TABLE problems (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    file TEXT NOT NULL,
    line INTEGER NOT NULL,
    message TEXT NOT NULL,
    text TEXT NOT NULL,
    skipped INTEGER NOT NULL,
    unresolved_entry INTEGER REFERENCES entries ON DELETE CASCADE
);
CREATE INDEX problems_by_entry ON problems (unresolved_entry);

CREATE TABLE collections (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL
);
CREATE TABLE members (
    collection INTEGER NOT NULL REFERENCES collections ON DELETE CASCADE,
    entry INTEGER NOT NULL REFERENCES entries ON DELETE CASCADE,
    PRIMARY KEY (collection, entry)
) WITHOUT ROWID;
CREATE INDEX members_by_entry ON members (entry);

-- A grant with no collection is on the whole library.
CREATE TABLE grants (
    audience TEXT NOT NULL,
    collection INTEGER REFERENCES collections ON DELETE CASCADE
);
CREATE TABLE networks (id TEXT PRIMARY KEY, confirmed INTEGER NOT NULL);

CREATE TABLE peers (
    id TEXT PRIMARY KEY,
    first_name TEXT NOT NULL,       -- The name that it first used, which stays pinned to it
    peer TEXT NOT NULL              -- JSON: what it last advertised
);
CREATE TABLE addresses (host TEXT NOT NULL, port INTEGER NOT NULL, PRIMARY KEY (host, port));

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL);
INSERT INTO counters VALUES ('revision', 0), ('position', 0);
"""
