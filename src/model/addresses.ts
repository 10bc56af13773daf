import { isIP, SocketAddress } from 'node:net';
import ipaddr from 'ipaddr.js';
import { GatehouseError, quote } from './errors.js';

/** As IIS, Azure's gateways and some load balancers write an address. */
const WITH_PORT_OR_BRACKETS = /^(?:([\d.]+):\d{1,5}|\[(.+)\](?::\d{1,5})?)$/;

/** One spelling for each IP address, without a port or a zone, or undefined for other text. */
export function normaliseAddress(text: string): string | undefined {
  if (isIP(text) === 4) return text;
  const address = text.replace(WITH_PORT_OR_BRACKETS, '$1$2');
  const family = isIP(address);
  if (family !== 6) return family === 4 ? address : undefined;
  const withoutZone = address.replace(/%.*/s, '');
  return new SocketAddress({ address: withoutZone, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

/** For an address that a caller states. */
export function checkAddress(text: string): string {
  const address = normaliseAddress(text);
  if (address === undefined) throw new GatehouseError('BAD_ARGS', `The address ${quote(text)} is not an IP address`);
  return address;
}

/** The same, where the caller may state none. */
export function statedAddress(text: string | null | undefined): string | undefined {
  return text == null ? undefined : checkAddress(text);
}

/** What one subscriber has to choose from: an IPv4 address, or an IPv6 range. `address` is normalised. */
export function networkOf(address: string, prefix = 64): string {
  if (isIP(address) !== 6) return address;
  const parsed = ipaddr.IPv6.parse(address);
  // Behind NAT64, every IPv4 client is in one /96.
  if (parsed.range() === 'rfc6052') return ipaddr.fromByteArray(parsed.toByteArray().slice(12)).toString();
  return `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/${prefix}`).toString()}/${prefix}`;
}
