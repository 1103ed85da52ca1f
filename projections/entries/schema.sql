-- Any change to this text rebuilds the model from the log at the next start.
-- Raise this number when the code changes what is stored: 1

CREATE TABLE position (seq INTEGER NOT NULL, hash TEXT NOT NULL, epoch TEXT NOT NULL, restored INTEGER NOT NULL);
INSERT INTO position VALUES (0, '', '', 0);

CREATE TABLE users (
  id INTEGER PRIMARY KEY, name TEXT NOT NULL, name_key TEXT NOT NULL,
  display_name TEXT NOT NULL, inbox INTEGER NOT NULL, login TEXT NOT NULL,
  seq INTEGER NOT NULL, erased_by INTEGER, suspended INTEGER NOT NULL
);
CREATE INDEX users_erased ON users (erased_by) WHERE erased_by IS NOT NULL;
CREATE INDEX users_by_name ON users (name_key);

-- The settings after each change to them.
CREATE TABLE settings (seq INTEGER PRIMARY KEY, name TEXT NOT NULL, registration TEXT NOT NULL, wall INTEGER NOT NULL);

-- Each event that ended a user's sign-ins. For user 0, each raising of the sign-in wall.
CREATE TABLE revocations (seq INTEGER PRIMARY KEY, user INTEGER NOT NULL, login TEXT NOT NULL, kept TEXT NOT NULL);
CREATE INDEX revocations_by_user ON revocations (user);

-- Reset links, and with user 0 invitations.
CREATE TABLE tickets (
  seq INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE, user INTEGER NOT NULL, issuer INTEGER NOT NULL, reason TEXT NOT NULL,
  issued INTEGER NOT NULL, expires INTEGER NOT NULL, ended INTEGER NOT NULL, used INTEGER NOT NULL
);
CREATE INDEX tickets_by_user ON tickets (user);

-- The entries that are reports. One is open until it is deleted.
CREATE TABLE reports (entry INTEGER PRIMARY KEY, seq INTEGER NOT NULL, about INTEGER NOT NULL, copied INTEGER NOT NULL, open INTEGER NOT NULL);
CREATE INDEX reports_open ON reports (entry) WHERE open;

CREATE TABLE groups (id INTEGER PRIMARY KEY, name TEXT NOT NULL, founder INTEGER NOT NULL, seq INTEGER NOT NULL);

-- One row for each joining and each leaving.
CREATE TABLE memberships (
  seq INTEGER PRIMARY KEY, user INTEGER NOT NULL, grp INTEGER NOT NULL, joined INTEGER NOT NULL,
  actor INTEGER NOT NULL, date INTEGER NOT NULL
);
CREATE INDEX memberships_by_user ON memberships (user);
CREATE INDEX memberships_by_group ON memberships (grp, user);

-- Each entry as it is now.
CREATE TABLE entries (
  id INTEGER PRIMARY KEY, version INTEGER, parent INTEGER, template INTEGER, grp INTEGER,
  author INTEGER, creator INTEGER, permissions INTEGER, executable INTEGER, priority INTEGER,
  size INTEGER, created INTEGER, date INTEGER, body_version INTEGER, deleted_by INTEGER, held INTEGER, editor INTEGER,
  title TEXT NOT NULL, subtitle TEXT NOT NULL, body TEXT NOT NULL
);
-- These serve scripts.
CREATE INDEX entries_by_author ON entries (author);
CREATE INDEX code ON entries (executable, title) WHERE executable != 0;
CREATE INDEX parentless ON entries (id) WHERE parent = 0;

-- Each entry after each of its events. The texts are the event's own: NULL if
-- it left one alone, and for an append only what was added. An erased one
-- is empty, and has its bit in "erased".
CREATE TABLE revisions (
  id INTEGER, version INTEGER PRIMARY KEY, parent INTEGER, template INTEGER, grp INTEGER,
  author INTEGER, creator INTEGER, permissions INTEGER, executable INTEGER, priority INTEGER,
  size INTEGER, created INTEGER, date INTEGER, body_version INTEGER, deleted_by INTEGER, held INTEGER, editor INTEGER,
  kind TEXT NOT NULL, actor INTEGER NOT NULL, parent_author INTEGER NOT NULL, erased INTEGER NOT NULL,
  title TEXT, subtitle TEXT, body TEXT
);
CREATE INDEX revisions_by_entry ON revisions (id);
CREATE INDEX past_code ON revisions (id) WHERE executable != 0;
CREATE INDEX titles ON revisions (id) WHERE title IS NOT NULL;
CREATE INDEX subtitles ON revisions (id) WHERE subtitle IS NOT NULL;

-- The revisions whose own body links to an upload. All rows of one file have one entry.
CREATE TABLE attachments (file TEXT, version INTEGER, entry INTEGER NOT NULL, PRIMARY KEY (file, version)) WITHOUT ROWID;
CREATE INDEX attachments_by_version ON attachments (version);

-- Where each child stood from event "since" up to, not including, event "until".
-- A list can thus be paged in the order that it had at its first page.
CREATE TABLE places (
  parent INTEGER, rank INTEGER, entry INTEGER, since INTEGER,
  until INTEGER NOT NULL, title_key BLOB NOT NULL,
  PRIMARY KEY (parent, rank, entry, since)
) WITHOUT ROWID;
CREATE INDEX places_by_title ON places (parent, rank, title_key, entry)
