-- Times are milliseconds since the Unix epoch. Keep this in step with the PostgreSQL migration.

-- A server's lease. It covers every session and notification that names it as `holder`.
CREATE TABLE replicas (
    id          TEXT   PRIMARY KEY,
    lease_until BIGINT NOT NULL
);

CREATE TABLE sessions (
    -- A version 7 UUID, so its order is that of creation.
    id              TEXT   PRIMARY KEY,
    -- The name of the API key that made it; empty on a server without keys.
    owner           TEXT   NOT NULL,
    status          TEXT   NOT NULL,
    holder          TEXT,
    -- The fence: it rises whenever the session changes hands, and a holder's writes must name it.
    epoch           BIGINT NOT NULL DEFAULT 0,
    -- Rises with every change that a reader can see.
    version         BIGINT NOT NULL DEFAULT 0,
    created_at      BIGINT NOT NULL,
    updated_at      BIGINT NOT NULL,
    started_at      BIGINT,
    ended_at        BIGINT,
    -- The name in lower case, for searching.
    label           TEXT   NOT NULL,
    idempotency_key TEXT,
    request_digest  TEXT,
    -- These four are JSON.
    progress        TEXT   NOT NULL,
    result          TEXT,
    error           TEXT,
    settings        TEXT   NOT NULL
);
CREATE INDEX sessions_by_owner ON sessions (owner, id);
CREATE INDEX sessions_by_owner_and_status ON sessions (owner, status, id);
CREATE INDEX sessions_by_status ON sessions (status, id);
CREATE INDEX sessions_by_end ON sessions (ended_at) WHERE ended_at IS NOT NULL;
CREATE UNIQUE INDEX sessions_by_idempotency_key ON sessions (owner, idempotency_key)
    WHERE idempotency_key IS NOT NULL;

-- One row for each reply of the system, packed as src/store/packing.rs describes.
CREATE TABLE replies (
    session TEXT   NOT NULL REFERENCES sessions ON DELETE CASCADE,
    number  BIGINT NOT NULL,
    -- 'runs', or 'distrust' for a list of words whose earlier runs proved unreliable.
    kind    TEXT   NOT NULL,
    packed  BLOB   NOT NULL,
    PRIMARY KEY (session, number)
);
CREATE INDEX replies_that_distrust ON replies (session) WHERE kind = 'distrust';

CREATE TABLE rounds (
    session        TEXT   NOT NULL REFERENCES sessions ON DELETE CASCADE,
    round          BIGINT NOT NULL,
    queries        BIGINT NOT NULL,
    locations      BIGINT NOT NULL,
    proposed_at    BIGINT NOT NULL,
    digest         TEXT   NOT NULL,
    -- JSON, with each delay spelled as it was given.
    counterexample TEXT,
    -- Deflated JSON.
    hypothesis     BLOB   NOT NULL,
    PRIMARY KEY (session, round)
);

-- The result of a session that has converged, as deflated JSON.
CREATE TABLE models (
    session TEXT PRIMARY KEY REFERENCES sessions ON DELETE CASCADE,
    model   BLOB NOT NULL
);

-- Written in the transaction that ends a session, and removed once delivered.
CREATE TABLE notifications (
    id       TEXT   PRIMARY KEY,
    session  TEXT   NOT NULL REFERENCES sessions ON DELETE CASCADE,
    holder   TEXT,
    due_at   BIGINT NOT NULL,
    attempts BIGINT NOT NULL DEFAULT 0,
    body     TEXT   NOT NULL
);
CREATE INDEX notifications_by_due ON notifications (due_at);
CREATE INDEX notifications_by_session ON notifications (session);
