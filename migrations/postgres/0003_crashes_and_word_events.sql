-- Keep this in step with the SQLite migration.

-- How many times in a row the session's server died while the session was computing.
ALTER TABLE sessions ADD COLUMN crashes BIGINT NOT NULL DEFAULT 0;

-- The setting `limits.word_events`. Earlier releases cannot read settings that have it.
ALTER TABLE sessions ADD COLUMN word_events BIGINT;

-- The last epoch that was begun by a server which knows that setting.
ALTER TABLE sessions ADD COLUMN word_events_epoch BIGINT NOT NULL DEFAULT 0;

-- A server of an earlier release would send longer words than the setting allows. Its claims and
-- resumes do not set `word_events_epoch`, and so change no row.
CREATE TRIGGER keep_word_events_from_old_servers BEFORE UPDATE OF epoch ON sessions FOR EACH ROW
WHEN (OLD.word_events IS NOT NULL AND OLD.status <> 'running' AND NEW.word_events_epoch <> NEW.epoch)
EXECUTE FUNCTION skip_row();
