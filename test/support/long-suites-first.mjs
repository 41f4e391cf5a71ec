import { createRequire } from 'node:module';

const { default: Sequencer } = createRequire(import.meta.url)('@jest/test-sequencer');

// Jest knows how long a suite takes only once it has run it, and until then goes by the file's size.
const LONGEST_FIRST = [
  /\/(limits-site|faults|manual|api-fuzz|console|packaging)\.spec/,
  /\/(operations|chart-running|storage-runs|\w+-scanners|dataset-peers|recovery|backup|access)\.spec/,
  /\/test\/(embedded|compatibility)\//,
  /\/test\//,
  /./,
];

const rankOf = ({ path }) => LONGEST_FIRST.findIndex((pattern) => pattern.test(path));

/** So that no worker begins a long suite when the others have nothing left to do. */
export default class LongSuitesFirst extends Sequencer {
  sort(suites) {
    return super.sort(suites).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
