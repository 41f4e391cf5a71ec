// How a snapshot reaches a render: a line that names a kind, then a line of JSON for each node of that kind.
import type { Bytes } from '../layout/dataset-folder';
import type { NodeKind, SnapshotNode } from './lineage';

const NEWLINE = Buffer.from('\n');

export interface NodeLine {
  kind: NodeKind;
  node: SnapshotNode;
  json: Buffer;
}

/** Parents must be sent before what they hold. */
export function nodeLines(kind: NodeKind, nodes: Buffer[]): Buffer {
  return Buffer.concat([Buffer.from(JSON.stringify(kind)), ...nodes].flatMap((line) => [line, NEWLINE]));
}

export async function readNodeLines(input: Bytes, take: (line: NodeLine) => void): Promise<void> {
  let kind: NodeKind = 'project';
  let begun: Buffer[] = [];
  for await (const chunk of input) {
    let start = 0;
    for (let end; (end = chunk.indexOf(NEWLINE[0]!, start)) >= 0; start = end + 1) {
      const rest = chunk.subarray(start, end);
      const json = begun.length > 0 ? Buffer.concat([...begun, rest]) : rest;
      begun = [];
      const value = JSON.parse(json.toString()) as NodeKind | SnapshotNode;
      if (typeof value === 'string') kind = value;
      else take({ kind, node: value, json });
    }
    if (start < chunk.length) begun.push(chunk.subarray(start));
  }
}
