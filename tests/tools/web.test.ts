import type { Box } from '@sparring/core';
import { loadImage, storeImage } from '@sparring/db';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { answer, type Site, startSite } from '../../packages/tools/src/testing/loopback';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { lookUp, toolsOf } from './caller';
import { draw, SHAPES } from './pictures';

let platform: TestPlatform;
/** Plays every provider, and the web. */
let site: Site;
/** Stands for a private server, which must never be asked. */
let hidden: Site;

const save = (changes: object = {}) =>
  platform.api.tools.web.save.mutate({
    enabled: true,
    provider: 'searxng',
    searxngUrl: `${site.url}/searx`,
    serperUrl: `${site.url}/serper`,
    visionUrl: `${site.url}/vision`,
    doiUrl: `${site.url}/doi`,
    allowedHosts: [site.host],
    patienceSeconds: 0.2,
    ...changes,
  });
const web = (search: object = {}, tools = ['search']) =>
  toolsOf(platform.services, { search: { retriever: 'web', ...search }, config: { tools } });
const html = (body: string | Buffer, type = 'text/html') => answer(200, body, { 'content-type': type });

beforeAll(async () => {
  [platform, site, hidden] = await Promise.all([
    startTestPlatform({ methods: [lookUp], worker: false }),
    startSite(),
    startSite(),
  ]);
});
beforeEach(async () => {
  await save();
  site.seen.length = 0;
  site.routes['/searx/search'] = ({ query }) => ({
    results: [
      { url: `${site.url}/a#top`, title: `On ${query.get('q')}`, content: 'A snippet.' },
      { url: `${site.url}/a`, title: 'The same page' },
      { url: 'javascript:void(0)', title: 'No page' },
    ],
  });
});
afterAll(() => Promise.all([platform.stop(), site.close(), hidden.close()]));

it('is off until an admin turns it on, and stops when turned off', async () => {
  const { call } = await web();
  await platform.db.prisma.webToolSettings.deleteMany();
  await expect(web()).rejects.toThrow('The web tools are off');
  await expect(call('read', { url: site.url })).rejects.toThrow('The web tools are off');
  await save({ enabled: false });
  await expect(call('search', { query: 'off', topK: 1 })).rejects.toThrow('The web tools are off');
  await save();
  await expect(web({}, ['imageSearch'])).rejects.toThrow('Image search on the web is off');
  expect(site.seen).toEqual([]);
});

it('searches SearXNG once for a query, and replays it with the tools off', async () => {
  const { call } = await web();
  const replies = await Promise.all(
    ['Otters', ' otters ', 'OTTERS'].map((query) => call('search', { query, topK: 5 })),
  );
  expect(replies[0]?.hits).toMatchObject([{ title: 'On Otters', text: 'A snippet.', url: `${site.url}/a` }]);
  expect(replies.map(({ cached }) => cached)).toEqual([false, true, true]);
  await save({ enabled: false });
  const replay = await web({ replay: true });
  expect(await replay.titles('otters')).toEqual(['On Otters']);
  await save();
  await expect(replay.titles('herons')).rejects.toThrow('the cache has no reply');
  expect(site.seen).toHaveLength(1);
  await platform.api.tools.web.clearCache.mutate({ kind: 'search' });
  expect(await call('search', { query: 'otters', topK: 5 })).toMatchObject({ cached: false });
});

it('passes no command to SearXNG, and keeps no outage as a result', async () => {
  const { titles } = await web();
  expect(await titles('!!g wow! :fr')).toEqual(['On g wow! fr']);
  expect(await titles('!!')).toEqual([]);
  site.routes['/searx/search'] = () => ({ results: [], unresponsive_engines: [['brave', 'CAPTCHA']] });
  await expect(titles('owls')).rejects.toThrow('some of its engines did not answer');
  site.routes['/searx/search'] = answer(403);
  await expect(titles('owls')).rejects.toThrow('search.formats');
});

it('keeps a key sealed, sends it to Serper, and not to a new address', async () => {
  await expect(save({ provider: 'serper' })).rejects.toThrow('Enter the key');
  await save({ provider: 'serper', serperKey: 'serper-secret' });
  await save({ provider: 'serper' });
  site.routes['/serper/search'] = () => ({ organic: [{ link: site.url, title: 'Eels', snippet: 'Long.' }] });
  expect(await (await web()).titles('eels')).toEqual(['Eels']);
  expect(site.seen).toMatchObject([{ headers: { 'x-api-key': 'serper-secret' }, body: { q: 'eels', num: 10 } }]);
  const shown = await platform.api.tools.web.settings.query();
  expect(shown.hasKey).toEqual({ serperKey: true, visionKey: false });
  expect(JSON.stringify([shown, await platform.db.prisma.webToolSettings.findMany()])).not.toContain('serper-secret');
  await expect(save({ provider: 'serper', serperUrl: hidden.url })).rejects.toThrow('Enter the key');
});

it('reads pages as text, in their own encoding', async () => {
  const page = `<title>Café</title><nav>Menu</nav><script>run()</script><p>One &amp; two.</p>
    <h2>Prices</h2><pre>\n# not Markdown</pre>`;
  Object.assign(site.routes, {
    '/page': html(page),
    '/legacy': html(Buffer.from('<meta charset="koi8-r"><p>\xcd\xc9\xd2</p>', 'latin1')),
    '/plain': html('a,b\n1,2\0', 'text/plain'),
    '/archive': html('PK\x03\x04 and more'),
  });
  const { call } = await web();
  const read = (path: string) => call('read', { url: site.url + path });
  const expected = { ok: true, title: 'Café', text: 'One & two.\n\nPrices\n\n# not Markdown' };
  expect(await read('/page')).toEqual({ ...expected, cached: false });
  expect(await read('/page#prices')).toEqual({ ...expected, cached: true });
  expect(await read('/legacy')).toMatchObject({ title: '', text: 'мир' });
  expect(await read('/plain')).toMatchObject({ text: 'a,b\n1,2\0' });
  expect(await read('/archive')).toMatchObject({ text: 'PK and more' });
});

it('reads a PDF', async () => {
  const objects = [
    '<</Type/Catalog/Pages 2 0 R>>',
    '<</Type/Pages/Kids[3 0 R]/Count 1>>',
    '<</Type/Page/Parent 2 0 R/MediaBox[0 0 200 200]/Contents 4 0 R/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>',
    '<</Length 38>>stream\nBT /F 12 Tf 9 99 Td (Owls hunt.) Tj ET\nendstream',
  ];
  const body = objects.map((object, i) => `${i + 1} 0 obj\n${object}\nendobj\n`).join('');
  site.routes['/paper'] = html(`%PDF-1.4\n${body}trailer\n<</Root 1 0 R>>\n%%EOF`, 'application/octet-stream');
  expect(await (await web()).call('read', { url: `${site.url}/paper` })).toMatchObject({ text: 'Owls hunt.' });
});

it('gives a reason for a page that cannot be read, and asks again only if that may pass', async () => {
  await save({ maxMegabytes: 0.01 });
  Object.assign(site.routes, {
    '/away': answer(302, '', { location: hidden.url }),
    '/film': html('…', 'video/mp4'),
    '/big': html('a'.repeat(20_000)),
    '/empty': html('<script>all()</script>'),
    '/broken': html('%PDF-1.4 and no more'),
    '/busy': answer(503),
  });
  const { call } = await web();
  const reasons = {
    '/missing': 'HTTP 404',
    '/away': 'not on the public internet',
    '/film': 'not text',
    '/big': 'larger than',
    '/empty': 'no text',
    '/broken': 'no text',
    '/busy': 'HTTP 503',
  };
  for (const [path, reason] of Object.entries(reasons))
    expect(await call('read', { url: site.url + path })).toMatchObject({ reason: expect.stringContaining(reason) });
  expect(await call('read', { url: hidden.url })).toMatchObject({ ok: false });
  expect(await call('read', { url: 'not an address' })).toMatchObject({ ok: false });
  expect(hidden.seen).toEqual([]);

  Object.assign(site.routes, { '/busy': html('Back.'), '/missing': html('New.') });
  const busy = { url: `${site.url}/busy` };
  expect(await (await web({ replay: true })).call('read', busy)).toMatchObject({ ok: false });
  expect(await call('read', busy)).toMatchObject({ text: 'Back.' });
  expect(await call('read', { url: `${site.url}/missing` })).toMatchObject({ ok: false, cached: true });
});

it('looks up a DOI, and tells an unregistered one from an outage', async () => {
  Object.assign(site.routes, {
    '/doi/10.1000/a%2Fb': answer(302, '', { location: '/agency' }),
    '/agency': () => ({
      DOI: '10.1000/a/b',
      title: ['On <i>Strix</i> &amp; others'],
      author: [{ given: 'A.', family: 'One' }, { literal: 'The Owl Group' }],
      issued: { 'date-parts': [[2019, 5]] },
      'container-title': 'Night',
    }),
    '/doi/10.1000/down': answer(502),
    '/doi/10.1000/away': answer(302, '', { location: hidden.url }),
  });
  const { call } = await web();
  expect((await call('doi', { doi: 'https://doi.org/10.1000/A/B' })).publication).toEqual({
    doi: '10.1000/a/b',
    title: 'On Strix & others',
    authors: ['A. One', 'The Owl Group'],
    year: 2019,
    venue: 'Night',
  });
  expect(site.calls('/agency')[0]?.headers.accept).toBe('application/vnd.citationstyles.csl+json');
  expect(await call('doi', { doi: '10.1000/none' })).toEqual({ publication: null, cached: false });
  expect(await call('doi', { doi: '10.1000/none' })).toEqual({ publication: null, cached: true });
  await expect(call('doi', { doi: '10.1000/down' })).rejects.toThrow('is unavailable');
  await expect(call('doi', { doi: '10.1000/away' })).rejects.toThrow('not on the public internet');
  expect(hidden.seen).toEqual([]);
});

it('searches by a region, stores thumbnails, and reuses a box that overlaps by 0.7', async () => {
  const { prisma } = platform.db;
  await save({ imageSearch: true, visionKey: 'vision-secret' });
  const picture = await draw([SHAPES['red disc']], 5);
  const route = '/vision/v1/images:annotate';
  site.routes['/disc.png'] = html(picture.data, 'image/png');
  site.routes[route] = () => {
    const pagesWithMatchingImages = [
      { url: `${site.url}/disc`, pageTitle: 'A <b>disc</b>', fullMatchingImages: [{ url: `${site.url}/disc.png` }] },
      { url: `${site.url}/other`, pageTitle: 'Other', partialMatchingImages: [{ url: hidden.url }] },
    ];
    return { responses: [{ webDetection: { pagesWithMatchingImages } }] };
  };
  const image = await storeImage(prisma, picture);
  const { call } = await web({}, ['imageSearch']);
  const search = (...box: Box) => call('imageSearch', { image, box, topK: 5 });

  const { hits, crop, overlap } = await search(100, 100, 500, 500);
  expect([overlap, hits.map(({ title }) => title), hits[1]?.image]).toEqual([null, ['A disc', 'Other'], undefined]);
  expect(await loadImage(prisma, hits[0]!.image!)).toMatchObject({ width: 316, height: 316 });
  const [{ body, headers }] = site.calls(route) as [Site['seen'][number]];
  expect(headers['x-goog-api-key']).toBe('vision-secret');
  expect(body.requests[0].image.content).toBe(Buffer.from((await loadImage(prisma, crop)).data).toString('base64'));
  expect(await search(120, 120, 520, 520)).toMatchObject({ hits, overlap: expect.closeTo(0.8223, 4) });
  expect(await search(100, 100, 500, 380)).toMatchObject({ overlap: 0.7 });
  expect(await search(150, 150, 550, 550)).toMatchObject({ overlap: null });
  expect(site.calls(route)).toHaveLength(2);
  expect(hidden.seen).toEqual([]);
});
