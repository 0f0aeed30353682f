import { range } from '@sparring/core';
import { expect, it, onTestFinished } from 'vitest';
import { answer, type Route, startSite } from '../testing/loopback';
import { resolveDoi } from './doi';
import { searchWeb } from './search';

const LIMITS = { timeoutMs: 5000, maxBytes: 1e6 };

async function serve(routes: Record<string, Route>) {
  const site = await startSite(routes);
  onTestFinished(() => site.close());
  return { site, service: { ...LIMITS, url: site.url, patienceMs: 0 } };
}

const pageOf = (page: number, total: number) =>
  range(total)
    .slice((page - 1) * 10, page * 10)
    .map((i) => ({ url: `https://owls.example/${i}`, title: String(i) }));

it("reads SearXNG's pages until they run out, though an engine is blocked", async () => {
  const { site, service } = await serve({
    '/search': ({ query }) => ({
      query: query.get('q'),
      results: pageOf(Number(query.get('pageno')), 14).map((hit) => ({ ...hit, content: '', engines: ['bing'] })),
      answers: [],
      infoboxes: [],
      unresponsive_engines: [['brave', 'CAPTCHA']],
    }),
  });
  const hits = await searchWeb('searxng', service, 'owls\x1f!!g', 50);
  expect(hits.map(({ title }) => Number(title))).toEqual(range(14));
  expect(site.seen.map(({ query }) => query.get('q'))).toEqual(Array(3).fill('owls g'));
});

it("names SearXNG's limiter when it is in the way", async () => {
  const { service } = await serve({ '/search': answer(429, 'Too Many Requests') });
  await expect(searchWeb('searxng', service, 'owls', 10)).rejects.toThrow(/unavailable.*pass_ip/);
});

it('asks Serper for ten hits at a time, and for no more pages than it needs', async () => {
  const { site, service } = await serve({
    '/search': ({ body }) => ({
      searchParameters: { ...body, type: 'search', engine: 'google' },
      organic: pageOf(body.page, 100).map(({ url, title }, i) => ({ title, link: url, position: i + 1 })),
      credits: 1,
    }),
  });
  expect((await searchWeb('serper', service, '"owls"', 20)).map(({ title }) => Number(title))).toEqual(range(20));
  expect(site.seen.map(({ body }) => body)).toEqual([1, 2].map((page) => ({ q: '"owls"', num: 10, page })));
});

it('tells a Serper search that found nothing from a reply that is none', async () => {
  const { site, service } = await serve({ '/search': ({ body }) => ({ searchParameters: body, credits: 1 }) });
  expect(await searchWeb('serper', service, 'zzqx', 10)).toEqual([]);
  site.routes['/search'] = () => ({ status: 'ok' });
  await expect(searchWeb('serper', service, 'zzqx', 10)).rejects.toThrow('is unavailable');
});

const lookUp = async (route: Route) => {
  const { service } = await serve({ '/10.1000/owl': route });
  return resolveDoi(service, { ...LIMITS, allowedHosts: [] }, '10.1000/owl');
};

it.each([
  ['Owls &lt; 1 kg', ['A survey'], 'Owls < 1 kg: A survey'],
  ['Owls: a survey', ['A Survey'], 'Owls: a survey'],
  ['Owls', [], 'Owls'],
])('reads the Crossref title %j with the subtitle %j', async (title, subtitle, whole) => {
  const work = {
    DOI: '10.1000/owl',
    title,
    subtitle,
    author: [
      { family: 'One', sequence: 'first', affiliation: [] },
      { name: 'The Owl Group', sequence: 'additional', affiliation: [] },
    ],
    issued: { 'date-parts': [[null]] },
    'container-title': [],
    publisher: 'Night Press',
  };
  const found = await lookUp(
    answer(200, JSON.stringify(work), { 'content-type': 'application/vnd.citationstyles.csl+json' }),
  );
  expect(found).toMatchObject({ title: whole, authors: ['One', 'The Owl Group'], year: null, venue: 'Night Press' });
});

it.each([204, 406])('does not take HTTP %i for a DOI that is not registered', async (status) => {
  await expect(lookUp(answer(status))).rejects.toThrow('gave no metadata');
});
