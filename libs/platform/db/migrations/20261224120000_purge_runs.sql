ALTER TYPE run_kind ADD VALUE 'purge';

ALTER TABLE run ADD COLUMN result jsonb;
