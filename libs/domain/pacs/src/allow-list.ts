import type { Queries } from '@larmor/db';
import { lookup } from 'node:dns/promises';
import { BlockList, isIP, isIPv6 } from 'node:net';
import type { PacsNodeRow } from './tables';

/** The node that may call under this AE title from this address. Of several, the oldest. */
export async function senderAt(
  db: Queries,
  aeTitle: string,
  address: string,
): Promise<PacsNodeRow | undefined> {
  for (const node of await db.pacsNode.findMany({
    where: { aeTitle, deletedAt: null },
    orderBy: { id: 'asc' },
  }))
    if (isAmong(address, await addressesOf(node))) return node;
  return undefined;
}

/** `allowed` holds addresses and CIDR ranges. An IPv4 address is the same when it comes mapped into IPv6. */
export function isAmong(address: string, allowed: string[]): boolean {
  const family = (text: string): 'ipv4' | 'ipv6' => (isIPv6(text) ? 'ipv6' : 'ipv4');
  const list = new BlockList();
  for (const [start = '', bits] of allowed.map((range) => range.split('/'))) {
    if (bits === undefined) list.addAddress(start, family(start));
    else list.addSubnet(start, Number(bits), family(start));
  }
  return isIP(address) !== 0 && list.check(address, family(address));
}

async function addressesOf({ addresses, host }: PacsNodeRow): Promise<string[]> {
  if (addresses.length > 0 || !host) return addresses;
  return (await lookup(host, { all: true })).map(({ address }) => address);
}
