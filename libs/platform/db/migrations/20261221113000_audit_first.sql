-- An entry is written before its change, with status 0, and gets its outcome once.
DROP TRIGGER audit_entry_append_only ON audit_entry;
CREATE TRIGGER audit_entry_kept BEFORE DELETE OR TRUNCATE ON audit_entry
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change();
CREATE TRIGGER audit_entry_settled BEFORE UPDATE ON audit_entry FOR EACH ROW
  WHEN (OLD.status <> 0 OR (OLD.id, OLD.at, OLD."user", OLD.action) IS DISTINCT FROM (NEW.id, NEW.at, NEW."user", NEW.action))
  EXECUTE FUNCTION refuse_audit_change();
