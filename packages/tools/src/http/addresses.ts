import { BlockList, isIP } from 'node:net';

function subnets(family: 'ipv4' | 'ipv6', ranges: string[]): BlockList {
  const list = new BlockList();
  for (const [address = '', bits] of ranges.map((range) => range.split('/')))
    list.addSubnet(address, Number(bits), family);
  return list;
}

/** IANA's special-purpose blocks, multicast, and the one public address at which Azure serves its own machines. */
const SPECIAL_V4 = subnets('ipv4', [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '168.63.129.16/32',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.0.2.0/24',
  '192.88.99.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '198.51.100.0/24',
  '203.0.113.0/24',
  '224.0.0.0/3',
]);
/** Loopback, link-local, unique-local, NAT64 and IPv4-mapped addresses all lie outside it. */
const GLOBAL_V6 = subnets('ipv6', ['2000::/3']);
/** Teredo and 6to4, which wrap an IPv4 address, and the blocks for documentation. */
const SPECIAL_V6 = subnets('ipv6', ['2001::/23', '2002::/16', '2001:db8::/32', '3fff::/20']);

/** False for anything that is not an IP address of the public internet. */
export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !SPECIAL_V4.check(address, 'ipv4');
  if (isIP(address) !== 6 || address.includes('%')) return false;
  return GLOBAL_V6.check(address, 'ipv6') && !SPECIAL_V6.check(address, 'ipv6');
}

export const PRIVATE_ADDRESS = 'The address is not on the public internet.';

/** Hosts are compared with their port, as in `wiki.internal:8080`. One without a port means the scheme's own. */
export function isAllowed(url: URL, allowedHosts: readonly string[]): boolean {
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  return allowedHosts.includes(url.host) || allowedHosts.includes(`${url.hostname}:${port}`);
}

/** Why a URL may not be fetched, as far as that shows without resolving its name. */
export function urlFault(url: URL, allowedHosts: readonly string[]): string | undefined {
  if (!['http:', 'https:'].includes(url.protocol)) return 'Only http and https addresses can be read.';
  if (url.username || url.password) return 'An address with a user name or password cannot be read.';
  // The URL parser has already turned decimal, octal and hexadecimal forms into dotted ones.
  const literal = url.hostname.replace(/^\[|\]$/g, '');
  return isIP(literal) && !isPublicAddress(literal) && !isAllowed(url, allowedHosts) ? PRIVATE_ADDRESS : undefined;
}

/** One private answer condemns a name, since the client may connect to any of them. */
export const arePublic = (answers: readonly { address: string }[]) =>
  answers.length > 0 && answers.every(({ address }) => isPublicAddress(address));
