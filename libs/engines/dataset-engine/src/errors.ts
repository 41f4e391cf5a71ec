/** A fault in what the user asked for or gave. Its message is for them, and may quote their data, so it is never logged. */
export class DatasetError extends Error {
  override readonly name = 'DatasetError';
}
