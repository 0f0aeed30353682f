import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import type { LookupFunction } from 'node:net';
import { Agent } from 'undici';
import { arePublic, isAllowed, PRIVATE_ADDRESS, urlFault } from './addresses';
import { exchange, type Limits, Refusal, type Reply, withDeadline } from './exchange';

export interface WebAccess extends Limits {
  /** Hosts that may be private. */
  allowedHosts: readonly string[];
  resolve?(hostname: string): Promise<LookupAddress[]>;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** The socket connects to the very answers that were checked, so a name cannot change its address in between. */
function checkedLookup(
  { resolve = (name) => lookup(name, { all: true }) }: WebAccess,
  allowed: boolean,
): LookupFunction {
  return (hostname, { all }, done) => {
    resolve(hostname).then(
      (answers) => {
        const [first] = answers;
        if (!first || !(allowed || arePublic(answers))) done(new Refusal(PRIVATE_ADDRESS), '');
        else if (all) done(null, answers);
        else done(null, first.address, first.family);
      },
      (error) => done(error, ''),
    );
  };
}

/** Fetches an address that a model or a web page chose. Every hop is checked, and the time limit covers them all. */
export function fetchPublic(access: WebAccess, address: string, accept: string, caller?: AbortSignal): Promise<Reply> {
  return withDeadline(access.timeoutMs, caller, async (signal) => {
    let target = address;
    let base: URL | undefined;
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      if (!URL.canParse(target, base?.href)) throw new Refusal('This is not a web address.');
      const url = new URL(target, base);
      const fault = urlFault(url, access.allowedHosts);
      if (fault) throw new Refusal(fault);
      // An agent of its own: no proxy from the environment, and no socket that was checked under other settings.
      const dispatcher = new Agent({
        connect: { lookup: checkedLookup(access, isAllowed(url, access.allowedHosts)), signal },
      });
      const reply = await exchange(url, { headers: { accept }, dispatcher, maxBytes: access.maxBytes, signal }).finally(
        () => dispatcher.destroy(),
      );
      const location = REDIRECTS.includes(reply.status) && reply.header('location');
      if (!location) return reply;
      [target, base] = [location, url];
    }
    throw new Refusal(`The address redirects more than ${MAX_REDIRECTS} times.`);
  });
}
