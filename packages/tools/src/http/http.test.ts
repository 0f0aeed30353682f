import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { answer, type Site, startSite } from '../testing/loopback';
import { searchByImage } from '../web/image-search';
import { arePublic, isAllowed, isPublicAddress, PRIVATE_ADDRESS, urlFault } from './addresses';
import { fetchPublic, type WebAccess } from './public-web';
import { callService } from './service';

// These functions open no connection. The tests further down use only servers of their own.
describe('the address rule', () => {
  it('passes public addresses alone', () => {
    const refused =
      `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 127.255.0.1 169.254.169.254 172.16.0.1 172.31.255.255 192.168.1.1
      198.19.0.1 224.0.0.1 255.255.255.255 168.63.129.16 :: ::1 ::ffff:127.0.0.1 ::ffff:a00:1 64:ff9b::a00:1 fc00::1
      fd00:ec2::254 fe80::1 fe80::1%eth0 ff02::1 2002:7f00:1:: 2001::1 localhost`.split(/\s+/);
    expect(refused.filter(isPublicAddress)).toEqual([]);
    const open = ['1.1.1.1', '172.15.255.255', '172.32.0.0', '100.128.0.0', '223.255.255.255', '2606:4700::1111'];
    expect(open.filter(isPublicAddress)).toEqual(open);
  });

  it('takes 80 and 443 for ports like any other', () => {
    const urls = [
      'http://wiki.internal',
      'https://wiki.internal',
      'http://wiki.internal:443',
      'https://wiki.internal:80',
    ];
    const opened = (host: string) => urls.map((url) => isAllowed(new URL(url), [host]));
    expect(opened('wiki.internal:443')).toEqual([false, true, true, false]);
    expect(opened('wiki.internal:80')).toEqual([true, false, false, true]);
    expect(opened('wiki.internal')).toEqual([true, true, false, false]);
  });

  it('sees through other spellings, and allows a host only with its port', () => {
    const fault = (url: string, ...allowed: string[]) => urlFault(new URL(url), allowed);
    for (const host of ['2130706433', '0x7f.1', '0177.0.0.1', '127.1', '[::ffff:10.0.0.1]', '①②⑦.0.0.1', '10.0.0.1.'])
      expect(fault(`http://${host}/`), host).toBe(PRIVATE_ADDRESS);
    expect(fault('http://10.0.0.1:81/', '10.0.0.1:81')).toBeUndefined();
    expect(fault('http://10.0.0.1:82/', '10.0.0.1:81', '10.0.0.1')).toBe(PRIVATE_ADDRESS);
    expect(fault('file:///notes.txt')).toMatch('Only http');
    expect(fault('http://name:word@example.com/')).toMatch('password');
  });

  it('refuses a name with one private answer among public ones', () => {
    expect(arePublic([{ address: '1.1.1.1' }])).toBe(true);
    expect(arePublic([{ address: '1.1.1.1' }, { address: '10.0.0.1' }])).toBe(false);
  });
});

let site: Site;
let hidden: Site;
beforeAll(async () => {
  [site, hidden] = await Promise.all([
    startSite({ '/': answer(200, 'hello') }),
    startSite({ '/': answer(200, 'secret') }),
  ]);
});
afterAll(() => Promise.all([site.close(), hidden.close()]));

describe('fetching', () => {
  const resolve = async () => [{ address: '127.0.0.1', family: 4 }];
  const get = (url: string, changes: Partial<WebAccess> = {}, signal?: AbortSignal) =>
    fetchPublic(
      { allowedHosts: [site.host], maxBytes: 10_000, timeoutMs: 60_000, resolve, ...changes },
      url,
      '*/*',
      signal,
    );

  it('refuses a private server by address, by name and after a redirect, without connecting', async () => {
    for (const url of [hidden.url, `http://localhost:${hidden.port}`]) {
      site.routes['/away'] = answer(302, '', { location: url });
      await expect(get(url)).rejects.toThrow(PRIVATE_ADDRESS);
      await expect(get(`${site.url}/away`)).rejects.toThrow(PRIVATE_ADDRESS);
    }
    expect(hidden.seen).toEqual([]);
  });

  it('resolves a name once, for the connection itself', async () => {
    const asked: string[] = [];
    const host = `localhost:${site.port}`;
    const counting = (name: string) => resolve().finally(() => asked.push(name));
    const { body } = await get(`http://${host}`, { allowedHosts: [host], resolve: counting });
    expect([body.toString(), asked]).toEqual(['hello', ['localhost']]);
  });

  it('follows a relative redirect, and gives up on a loop', async () => {
    site.routes['/moved'] = answer(301, '', { location: '/' });
    site.routes['/loop'] = answer(302, '', { location: '/loop' });
    expect((await get(`${site.url}/moved`)).body.toString()).toBe('hello');
    await expect(get(`${site.url}/loop`)).rejects.toThrow('more than 5 times');
  });

  it('limits size, also after decompression', async () => {
    const zipped = (size: number) => answer(200, gzipSync('a'.repeat(size)), { 'content-encoding': 'gzip' });
    Object.assign(site.routes, {
      '/big': answer(200, 'a'.repeat(10_001)),
      '/bomb': zipped(10_001),
      '/fits': zipped(10_000),
    });
    await expect(get(`${site.url}/big`)).rejects.toThrow('larger than');
    await expect(get(`${site.url}/bomb`)).rejects.toThrow('larger than');
    expect((await get(`${site.url}/fits`)).body).toHaveLength(10_000);
  });

  it('ends a reply that never does, at the time limit or when cancelled', async () => {
    site.routes['/slow'] = (_, response) => void response.write('a');
    await expect(get(`${site.url}/slow`, { timeoutMs: 100 })).rejects.toThrow('no reply in 0.1 s');
    const caller = new AbortController();
    site.routes['/slow'] = () => caller.abort(new Error('cancelled'));
    await expect(get(`${site.url}/slow`, {}, caller.signal)).rejects.toThrow('cancelled');
  });
});

describe('calling a service', () => {
  const call = (route: string, patienceMs = 60_000) =>
    callService(
      { url: site.url, key: 'k-123', patienceMs, timeoutMs: 60_000, maxBytes: 1000 },
      { route, reply: z.object({ n: z.int() }) },
    );

  it('retries an outage and a garbled reply, until its patience ends', async () => {
    const replies = [answer(503), answer(200, '{"n":'), () => ({ n: 1 })];
    site.routes['/flaky'] = (...request) => replies.shift()?.(...request);
    expect(await call('flaky')).toEqual({ n: 1 });
    site.routes['/down'] = answer(500);
    await expect(call('down', 50)).rejects.toThrow('is unavailable: HTTP 500');
  });

  it('neither repeats a refusal, nor shows the key, nor takes it elsewhere', async () => {
    site.routes['/locked'] = answer(401, 'bad key k-123');
    await expect(call('locked')).rejects.toThrow('(HTTP 401). bad key [key]');
    expect(site.calls('/locked')).toHaveLength(1);
    site.routes['/elsewhere'] = answer(307, '', { location: hidden.url });
    await expect(call('elsewhere')).rejects.toThrow('It redirects');
    expect(hidden.seen).toEqual([]);
  });
});

it('masks the key in the error that an image search reports with status 200', async () => {
  const vision = await startSite({
    '/v1/images:annotate': () => ({ responses: [{ error: { message: 'Bad key k-123.' } }] }),
  });
  onTestFinished(vision.close);
  const limits = { maxBytes: 10_000, timeoutMs: 60_000 };
  const service = { ...limits, url: vision.url, key: 'k-123', patienceMs: 0 };
  const crop = { data: new Uint8Array(1) } as Parameters<typeof searchByImage>[2];
  await expect(searchByImage(service, { ...limits, allowedHosts: [] }, crop, 1)).rejects.toThrow(
    'failed: Bad key [key].',
  );
});
