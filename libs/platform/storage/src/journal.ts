import type { ByteRange, Content } from './blob-store';

/** Records that each become durable at the least cost that the store allows. One writer, one record at a time. */
export interface Journal {
  /** Resolves once the record, which must not be empty, is durable. After a rejection the journal can only be closed. */
  append(content: Content): Promise<void>;
  close(): Promise<void>;
}

/** Where a record's bytes are, to be read as those of any blob. */
export interface JournalRecord extends ByteRange {
  key: string;
}
