-- Keep this in step with the PostgreSQL migration.

-- A general session keeps its settings and its error here, as JSON. `settings` and `error` then hold
-- stand-ins that a server of the first release can read, so that it still lists and notifies.
ALTER TABLE sessions ADD COLUMN general_settings TEXT;
ALTER TABLE sessions ADD COLUMN general_error TEXT;

-- The last epoch that was begun by a server which knows general sessions.
ALTER TABLE sessions ADD COLUMN general_epoch BIGINT NOT NULL DEFAULT 0;

-- A server of the first release would run a general session with the wrong learner, and would lose
-- the changes of a resume. Its claims and resumes do not set `general_epoch`, and so change no row.
CREATE TRIGGER keep_general_sessions_from_old_servers BEFORE UPDATE OF epoch ON sessions
WHEN OLD.general_settings IS NOT NULL AND OLD.status <> 'running' AND NEW.general_epoch <> NEW.epoch
BEGIN
    SELECT RAISE(IGNORE);
END;
