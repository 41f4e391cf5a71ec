ALTER TABLE outbox
  ADD COLUMN "relayedAt" timestamptz(3),
  ADD COLUMN "handledBy" text[] NOT NULL DEFAULT '{}';
CREATE INDEX outbox_to_relay ON outbox (id) WHERE "relayedAt" IS NULL;
