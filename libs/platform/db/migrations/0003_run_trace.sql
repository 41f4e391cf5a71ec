ALTER TABLE run ADD COLUMN traceparent text;
