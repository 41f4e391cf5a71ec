import { isAmong } from './allow-list';

it.each([
  ['192.0.2.9', ['192.0.2.0/28'], true],
  ['192.0.2.16', ['192.0.2.0/28'], false],
  ['::ffff:192.0.2.9', ['192.0.2.9'], true],
  ['2001:db8::1', ['192.0.2.9', '2001:db8::/32'], true],
  ['', ['0.0.0.0/0'], false],
  ['192.0.2.9', [], false],
])('finds %j among %j: %s', (address, allowed, expected) => {
  expect(isAmong(address, allowed)).toBe(expected);
});
