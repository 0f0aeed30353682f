import { isIP } from 'node:net';
import { UserError } from '@sparring/core';

/** Our server sets this from the socket, over any value that the client sent. */
export const CLIENT_ADDRESS_HEADER = 'x-sparring-client';

/** How many proxies of the installation's own stand in front of the server. */
export function proxyHops(setting = process.env.SPARRING_PROXY_HOPS): number {
  if (setting && !/^\d$/.test(setting))
    throw new UserError(`SPARRING_PROXY_HOPS must be the number of proxies in front, such as 1, not "${setting}".`);
  return Number(setting ?? 0);
}

/** Each proxy appends its peer to X-Forwarded-For. Entries before those of our own proxies are the client's to invent. */
export function clientAddress(headers: Headers, hops: number): string | undefined {
  const forwarded = hops > 0 ? headers.get('x-forwarded-for')?.split(',').at(-hops)?.trim() : undefined;
  return forwarded && isIP(forwarded) ? forwarded : (headers.get(CLIENT_ADDRESS_HEADER) ?? undefined);
}
