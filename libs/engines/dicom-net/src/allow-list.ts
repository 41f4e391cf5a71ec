import { BlockList, isIP, isIPv6 } from 'node:net';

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
