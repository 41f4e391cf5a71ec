// Cutting work into batches, and doing several at once.
export * from './batches';
export * from './in-order';
export * from './in-parallel';
