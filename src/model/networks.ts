// The CIDR ranges that a resource may be limited to.
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { fieldError, quote } from './errors.js';

const MOST_NETWORKS = 1000;
const CIDR = /^([\da-f:.]+)(?:\/(0|[1-9]\d{0,2}))?$/i;

export interface Network {
  /** As it is stored. */
  readonly text: string;
  readonly first: ipaddr.IPv4 | ipaddr.IPv6;
  readonly prefix: number;
}

/** A CIDR range, or one address. It refuses every spelling that could be meant in two ways. */
export function parseNetwork(text: string): Network {
  const refuse = (reason: string) =>
    fieldError('networks', 'BAD_ARGS', `networks holds ${quote(text)}, which ${reason}`);
  const [, address = '', bits] = CIDR.exec(text) ?? [];
  if (isIP(address) === 0) throw refuse('is no IP address or CIDR range, such as 192.0.2.0/24 or 2001:db8::/32');
  const first = ipaddr.parse(address);
  if (first.range() === 'ipv4Mapped') throw refuse('is IPv4 in the form of IPv6; write it as IPv4');
  const [family, longest] = first.kind() === 'ipv4' ? [ipaddr.IPv4, 32] : [ipaddr.IPv6, 128];
  const prefix = Number(bits ?? longest);
  if (prefix > longest) throw refuse(`has a prefix of more than ${longest} bits`);
  const start = family.networkAddressFromCIDR(`${address}/${prefix}`).toString();
  if (start !== first.toString()) {
    throw refuse(`has bits set beyond its prefix; write ${start}/${prefix} for the range, or ${address} alone`);
  }
  return { text, first, prefix };
}

export function checkNetworks(networks: readonly string[] = []): void {
  if (networks.length > MOST_NETWORKS) {
    throw fieldError(
      'networks',
      'BAD_ARGS',
      `networks may contain at most ${MOST_NETWORKS} ranges, not ${networks.length}`,
    );
  }
  for (const text of networks) parseNetwork(text);
}

/** `address` is normalised. */
export function includesAddress(networks: readonly Network[], address: string): boolean {
  const parsed = ipaddr.parse(address);
  return networks.some((network) => contains(network, parsed));
}

/** The ranges that lie in both lists. Two CIDR ranges either do not meet, or one holds the other. */
export function commonNetworks(a: readonly Network[], b: readonly Network[]): Network[] {
  const isWithin = (inner: Network, list: readonly Network[]) =>
    list.some((outer) => outer.prefix <= inner.prefix && contains(outer, inner.first));
  const ofA = a.filter((network) => isWithin(network, b));
  return ofA.concat(b.filter((network) => isWithin(network, a) && !isWithin(network, ofA)));
}

function contains({ first, prefix }: Network, address: Network['first']): boolean {
  return address.kind() === first.kind() && address.match(first, prefix);
}
