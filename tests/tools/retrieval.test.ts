import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { dataRefSchema, type Passage, range, selectRows } from '@sparring/core';
import { loadImage, seal, storeImage } from '@sparring/db';
import { openServices } from '@sparring/engine';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { answer, type Site, startSite } from '../../packages/tools/src/testing/loopback';
import { startTestPlatform, TEST_SECRET, type TestPlatform, until } from '../support/platform';
import { lookUp, toolsOf } from './caller';
import { draw, SHAPES } from './pictures';

const PAPER = { doi: 'https://doi.org/10.1000/OWL', authors: 'A. One; B. Two', year: '2019-05', journal: 'Night' };
const PASSAGES: Passage[] = [
  { title: 'Heron', text: 'The heron wades in shallow rivers.' },
  { title: 'Otter', text: 'The otter swims in rivers and eats fish.' },
  { title: 'Owl', text: 'The owl hunts at night.', meta: { url: 'https://birds.example/owl', ...PAPER } },
  { title: 'Owl', text: 'It nests in barns.', meta: { url: 'https://birds.example/owl#nests' } },
];

let platform: TestPlatform;
let site: Site;
let corpus: { dataset: string };
const tools = (search: object = {}, changes: object = {}) =>
  toolsOf(platform.services, { data: { corpus }, search, ...changes });
const indexes = (dataset: string) => platform.api.tools.indexes.list.query({ dataset });
const ended = (dataset: string, state: string) =>
  until(async () => (await indexes(dataset)).find((index) => index.state === state));

async function evaluate(settings: object) {
  const held = await platform.dataset('questions', 'tasks', [{ question: 'Who eats fish?', answers: ['Otter'] }]);
  const spec = { method: lookUp.id, training: { steps: 0 }, evaluation: { datasets: { held } }, data: { corpus } };
  return platform.settled(await platform.launch({ ...spec, ...settings }));
}

beforeAll(async () => {
  [platform, site] = await Promise.all([startTestPlatform({ methods: [lookUp], patienceMs: 300 }), startSite()]);
  corpus = await platform.dataset('animals', 'corpus', PASSAGES);
  await platform.db.prisma.cluster.createMany({
    data: [
      { name: 'wiki', kind: 'retriever', url: `${site.url}/retrieve`, sealedKey: seal('wiki-key', TEST_SECRET) },
      ...['embed', 'vllm', 'tei', 'score'].map((name) => ({ name, kind: 'openai', url: `${site.url}/${name}/v1` })),
    ],
  });
});
afterAll(() => Promise.all([platform.stop(), site.close()]));

describe('BM25', () => {
  it('is built once, for a run that only evaluates', async () => {
    const run = await evaluate({});
    const { hash } = await platform.db.prisma.dataset.findUniqueOrThrow({ where: { id: corpus.dataset } });
    expect(run.evaluations[0]?.outcome.value.hits).toMatchObject([{ id: `${hash.slice(0, 8)}:1`, title: 'Otter' }]);
    await (await tools()).titles('owl');
    expect(await platform.db.prisma.job.findMany({ where: { kind: 'index' } })).toMatchObject([{ attempts: 1 }]);
  });

  it('excludes hits, reads them and looks up DOIs', async () => {
    const { call, titles } = await tools();
    const [heron] = (await call('search', { query: 'heron rivers', topK: 1 })).hits;
    expect(await titles('heron rivers', 1, [heron!.id])).toEqual(['Otter']);
    expect(await titles(' ')).toEqual([]);
    expect(await call('read', { url: heron!.url })).toEqual({ ok: true, ...PASSAGES[0] });
    expect(await call('read', { url: heron!.id, maxCharacters: 3 })).toMatchObject({ text: 'The' });
    const [owl] = (await call('search', { query: 'barns', topK: 1 })).hits;
    expect(await call('read', { url: owl!.url })).toMatchObject({
      text: 'The owl hunts at night.\n\nIt nests in barns.',
    });
    for (const url of [site.url, 'corpus://00000000/1', `${heron!.url}99`, '\ud800'])
      expect(await call('read', { url })).toMatchObject({ ok: false });
    expect(await call('doi', { doi: 'doi:10.1000/owl' })).toEqual({
      publication: { doi: '10.1000/owl', title: 'Owl', authors: ['A. One', 'B. Two'], year: 2019, venue: 'Night' },
    });
    expect(await call('doi', { doi: '10.1000/dodo' })).toEqual({ publication: null });
  });

  it('keeps to the part and the limit', async () => {
    const rows = range(40).map((i) => ({ title: String(i), text: 'same words' }));
    const ref = dataRefSchema.parse({ ...(await platform.dataset('forty', 'corpus', rows)), part: 'train', limit: 7 });
    const { call } = await tools({}, { data: { corpus: ref } });
    const { hits } = await call('search', { query: 'words', topK: 40 });
    const chosen = selectRows(40, ref);
    expect(hits.map(({ title }) => Number(title))).toEqual(chosen);
    const outside = hits[0]!.url.replace(/\d+$/, String(range(40).find((row) => !chosen.includes(row))));
    expect(await call('read', { url: outside })).toMatchObject({ ok: false });
  });

  it('reaches another host, is fetched again when cut short, and goes with its dataset', async () => {
    const own = await platform.dataset('passing', 'corpus', PASSAGES.slice(0, 2));
    await platform.api.tools.indexes.build.mutate({ ...own, kind: 'bm25' });
    const { id } = await ended(own.dataset, 'ready');
    expect((await platform.api.tools.indexes.search.query({ id, query: 'fish' })).hits).toMatchObject([PASSAGES[1]!]);
    const cacheDir = join(platform.postgres.folder, 'other-host');
    const onDisk = () => readdirSync(join(cacheDir, 'indexes'), { recursive: true }) as string[];
    const host = () =>
      openServices({ databaseUrl: platform.postgres.url, secret: TEST_SECRET, methods: [lookUp], cacheDir });
    const [first, second] = [host(), host()];
    expect(await (await toolsOf(first, { data: { corpus: own } })).titles('fish')).toEqual(['Otter']);
    await first.close();
    truncateSync(join(cacheDir, 'indexes', onDisk().find((name) => name.endsWith('.part'))!), 20);
    expect(await (await toolsOf(second, { data: { corpus: own } })).titles('fish')).toEqual(['Otter']);

    await platform.api.datasets.delete.mutate({ id: own.dataset });
    await second.tools.sweep();
    await second.close();
    expect(await platform.db.prisma.searchIndexPart.count({ where: { indexId: id } })).toBe(0);
    expect(onDisk()).toEqual([]);
  });
});

it('names what a spec lacks, and fails a call that has nowhere to look', async () => {
  await expect(tools({}, { data: {} })).rejects.toThrow('data.corpus');
  await expect(tools({ retriever: 'server' })).rejects.toThrow('Name a retrieval server');
  await expect(tools({ retriever: 'server', endpoint: 'chat' })).rejects.toThrow('Choose a retrieval server');
  await expect(tools({ retriever: 'dense', endpoint: 'gone' })).rejects.toThrow('no cluster "gone"');
  await expect(tools({}, { config: { tools: ['rerank'] } })).rejects.toThrow('search.reranker');
  const { titles } = await tools({}, { data: {}, config: { tools: [] } });
  await expect(titles('owl')).rejects.toThrow('There is nothing to search');
});

describe('dense search', () => {
  const TOPICS = [/rivers|water/, /night|dark/, /fish/, /barns/];
  const texts = () => site.calls('/embed/v1/embeddings').flatMap(({ body }) => body.input as string[]);
  function serve(topics = TOPICS, refuse: (input: string[]) => string | false = () => false) {
    site.seen.length = 0;
    site.routes['/embed/v1/models'] = () => ({ data: [{ id: 'e5' }] });
    site.routes['/embed/v1/embeddings'] = (request, response) => {
      const input: string[] = request.body.input;
      const refusal = refuse(input);
      if (refusal) return answer(400, refusal)(request, response);
      return { data: input.map((text, index) => ({ index, embedding: topics.map((topic) => +topic.test(text)) })) };
    };
  }
  const search = { retriever: 'dense', endpoint: 'embed', queryPrefix: 'query: ', passagePrefix: 'passage: ' };

  it('finds by meaning, fuses with BM25, and notices a changed model', async () => {
    serve();
    const dense = await tools(search);
    expect(dense.spec.search?.embeddingModel).toBe('e5');
    expect(await dense.titles('dark', 1)).toEqual(['Owl']);
    expect(await dense.titles('water otter', 1)).toEqual(['Heron']);
    expect(await (await tools({ ...search, retriever: 'hybrid' })).titles('water otter', 2)).toEqual([
      'Otter',
      'Heron',
    ]);
    expect(texts().filter((text) => text.startsWith('passage: '))).toHaveLength(4);
    expect(texts()).toContain('query: dark');
    expect((await evaluate({ search })).status).toBe('completed');
    serve([/owl/, /heron/, /wades/, /shallow/]);
    expect((await evaluate({ search })).message).toMatch('no longer embeds as it did');
  });

  it("uses the embedded trainer's model by default", async () => {
    const { spec, titles } = await tools({ retriever: 'dense' });
    expect(spec.search?.endpoint).toBe('local');
    expect(await titles('otter swims', 1)).toEqual(['Otter']);
  });

  it('carries on after a build that broke off, shows nothing of it meanwhile, and cuts what is too long', async () => {
    const rows = range(1100).map((i) => ({ title: `#${i}`, text: i === 1099 ? 'night '.repeat(200) : 'rivers' }));
    const { dataset } = await platform.dataset('many', 'corpus', rows);
    const { build, resume, search } = platform.api.tools.indexes;
    serve(TOPICS, (input) => input.includes('#1060\nrivers') && 'out of order');
    const { id } = await build.mutate({ dataset, kind: 'dense', cluster: 'embed' });
    expect(await ended(dataset, 'failed')).toMatchObject({ error: expect.stringContaining('out of order') });
    await expect(search.query({ id, query: 'dark' })).rejects.toThrow('Build the dense index first');
    serve(TOPICS, (input) => input.some(({ length }) => length > 500) && 'over the maximum context length');
    await resume.mutate({ id });
    expect(await ended(dataset, 'ready')).toMatchObject({ passages: 1100 });
    expect(texts()[0]).toBe('#1024\nrivers');
    expect((await search.query({ id, query: 'dark', topK: 1 })).hits).toMatchObject([{ title: '#1099' }]);
  });
});

it('asks a /retrieve server, reads what it returned, and fails when it is down', async () => {
  const documents = [
    { document: { id: 7, contents: '"Otter"\nIt swims.\nIt dives.' }, score: 0.9 },
    { title: 'Heron', text: 'It wades.', id: 'h/1' },
  ];
  site.routes['/retrieve'] = () => ({ result: [documents] });
  const { call, titles } = await tools(
    { retriever: 'server', endpoint: 'wiki' },
    { data: {}, config: { tools: ['search', 'read'] } },
  );
  const { hits } = await call('search', { query: 'rivers', topK: 2 });
  expect(hits).toMatchObject([
    { id: '7', title: 'Otter', text: 'It swims.\nIt dives.', score: 0.9 },
    { id: 'h/1', title: 'Heron', score: null },
  ]);
  expect(site.calls('/retrieve')).toMatchObject([
    { body: { queries: ['rivers'], topk: 2, return_scores: true }, headers: { authorization: 'Bearer wiki-key' } },
  ]);
  expect(await titles('rivers', 1, ['7'])).toEqual(['Heron']);
  expect(await call('read', { url: hits[1]!.url })).toEqual({ ok: true, title: 'Heron', text: 'It wades.' });
  expect(await call('read', { url: 'passage://8' })).toMatchObject({ ok: false });
  site.routes['/retrieve'] = answer(503);
  await expect(titles('rivers')).rejects.toThrow('is unavailable');
});

describe('reranking', () => {
  const ranked = (documents: string[]) => documents.map((text, index) => ({ index, score: Number(text) })).reverse();
  const scores = async (search: object, documents: string[]) =>
    (await (await tools(search, { config: { tools: ['rerank'] } })).call('rerank', { query: 'gold', documents }))
      .scores;
  beforeAll(() => {
    Object.assign(site.routes, {
      '/vllm/v1/models': () => ({ data: [{ id: 'bge' }] }),
      '/vllm/v1/rerank': ({ body }) => ({
        results: ranked(body.documents).map(({ index, score }) => ({ index, relevance_score: score })),
      }),
      '/tei/info': () => ({ model_id: 'bge' }),
      '/tei/rerank': ({ body }) => ranked(body.texts),
      '/score/v1/models': () => ({ data: [{ id: 'bge' }] }),
      '/score/score': ({ body }) => ({ data: ranked(body.text_2) }),
    } satisfies Site['routes']);
  });

  it.each(['vllm', 'tei', 'score'])(
    "speaks %s, in the documents' order, and asks once for each pair",
    async (reranker) => {
      const documents = range(40).map((i) => String(i / 40));
      expect(await scores({ reranker }, documents)).toEqual(documents.map(Number));
      site.seen.length = 0;
      expect(await scores({ reranker }, ['0.5', '0.99', '0.99'])).toEqual([0.5, 0.99, 0.99]);
      const sent = site.seen.flatMap(({ body }) => (body ? [body.documents ?? body.texts ?? body.text_2] : []));
      expect(sent).toEqual([['0.99']]);
    },
  );

  it('takes logits only when told, and no reply that leaves a document out', async () => {
    await expect(scores({ reranker: 'vllm' }, ['0', '-2'])).rejects.toThrow('set search.rerankerLogits');
    expect(await scores({ reranker: 'vllm', rerankerLogits: true }, ['0', '-2'])).toEqual([
      0.5,
      expect.closeTo(0.1192, 4),
    ]);
    site.routes['/tei/rerank'] = () => [];
    await expect(scores({ reranker: 'tei' }, ['0.123'])).rejects.toThrow('one score for each document');
  });
});

it("finds each region of a scene among a corpus's images, though scaled, compressed and loosely boxed", async () => {
  const { prisma } = platform.db;
  const rows: Passage[] = [{ title: 'none', text: 'No image.' }];
  for (const [title, shape] of Object.entries(SHAPES))
    rows.push({ title, text: 'A shape.', images: [await storeImage(prisma, await draw([shape]))] });
  const data = { corpus: await platform.dataset('shapes', 'corpus', rows) };
  const { call } = await tools({}, { data, config: { tools: ['imageSearch'] } });
  const image = await storeImage(prisma, await draw(Object.values(SHAPES), 3, 'jpeg'));
  for (const [i, title] of Object.keys(SHAPES).entries()) {
    const { hits, crop } = await call('imageSearch', { image, box: [250 * i + 20, 0, 250 * i + 250, 900], topK: 2 });
    expect(hits[0]?.title).toBe(title);
    expect(await loadImage(prisma, crop)).toMatchObject({ width: 276, height: 270 });
    expect(await loadImage(prisma, hits[0]!.image!)).toMatchObject({ format: 'jpeg', width: 100 });
  }
});
