-- Any change to this text rebuilds the model from the log at the next start.
-- Raise this number when the code changes what is stored: 1

CREATE TABLE position (seq INTEGER NOT NULL, hash TEXT NOT NULL);
INSERT INTO position VALUES (0, '');

CREATE TABLE users (id INTEGER PRIMARY KEY, name_key TEXT NOT NULL, inbox INTEGER, seq INTEGER, at INTEGER);
CREATE INDEX users_by_name ON users (name_key);

-- Each entry without its text. "seq" made it, and "edited" last replaced its body.
CREATE TABLE nodes (
  id INTEGER PRIMARY KEY, parent INTEGER, author INTEGER, parent_author INTEGER, grp INTEGER, permissions INTEGER,
  deleted INTEGER, priority INTEGER, board INTEGER, thread INTEGER, mail INTEGER, seq INTEGER, edited INTEGER, version INTEGER
);
CREATE INDEX nodes_by_parent ON nodes (parent);
CREATE INDEX nodes_by_author ON nodes (author) WHERE NOT mail;
CREATE INDEX pinned ON nodes (parent, priority DESC, id DESC) WHERE priority > 0;

-- The posts of each thread, the first included, by who can read them. A post that
-- is shared is filed under its readership, with reader 0. A personal one is filed
-- once for each reader, so that nobody's queries pass over other people's.
CREATE TABLE filings (
  thread INTEGER, reader INTEGER, readership TEXT, seq INTEGER, entry INTEGER NOT NULL,
  PRIMARY KEY (thread, reader, readership, seq)
) WITHOUT ROWID;

-- The number and the latest of those filings.
CREATE TABLE tallies (
  thread INTEGER, reader INTEGER, readership TEXT, board INTEGER, posts INTEGER, last INTEGER, last_entry INTEGER,
  PRIMARY KEY (thread, reader, readership)
) WITHOUT ROWID;
CREATE INDEX tallies_by_board ON tallies (board, reader, last);
CREATE INDEX tallies_by_time ON tallies (reader, last);

-- The number of each board's threads.
CREATE TABLE totals (board INTEGER, reader INTEGER, readership TEXT, threads INTEGER, PRIMARY KEY (board, reader, readership)) WITHOUT ROWID;

-- Each message, once for each of its two people.
CREATE TABLE messages (user INTEGER, other INTEGER, seq INTEGER, entry INTEGER NOT NULL, PRIMARY KEY (user, other, seq)) WITHOUT ROWID;
CREATE INDEX messages_by_time ON messages (user, seq);

-- Whom each event's own text mentions.
CREATE TABLE mentions (entry INTEGER, seq INTEGER, user INTEGER, PRIMARY KEY (entry, seq, user)) WITHOUT ROWID;
CREATE INDEX mentions_by_user ON mentions (entry, user, seq);

CREATE TABLE notices (user INTEGER, seq INTEGER, entry INTEGER, kind TEXT NOT NULL, at INTEGER, PRIMARY KEY (user, seq)) WITHOUT ROWID;
CREATE INDEX notices_by_entry ON notices (entry)
