import { range } from '@sparring/core';
import { expect, it, onTestFinished } from 'vitest';
import { answer, type Route, startSite } from '../testing/loopback';
import { firstModel, rerank } from './reranker';

async function serve(routes: Record<string, Route>) {
  const site = await startSite(routes);
  onTestFinished(() => site.close());
  const service = { url: `${site.url}/v1`, patienceMs: 0, timeoutMs: 5000, maxBytes: 1e6 };
  const scores = (documents: string[], query = 'owls') => rerank(service, { model: 'bge', query, documents });
  return { site, service, scores };
}

const refuse = (status: number, body: object) => answer(status, JSON.stringify(body));
/** Best first, as every server sends them. A document's score is the number that it begins with. */
const ranked = (documents: string[]) =>
  documents.map((text, index) => ({ index, score: Number.parseFloat(text) || 0 })).sort((a, b) => b.score - a.score);
const results = (documents: string[]) =>
  ranked(documents).map(({ index, score }) => ({ index, relevance_score: score }));
const overlong = ({ query, documents }: { query: string; documents: string[] }) =>
  documents.some((text) => query.length + text.length > 512);

const SERVERS: Record<string, Record<string, Route>> = {
  vLLM: {
    '/v1/rerank': ({ body }) => ({
      id: 'rerank-1',
      model: 'bge',
      usage: { prompt_tokens: 9, total_tokens: 9 },
      results: results(body.documents).map((each) => ({ ...each, document: { text: body.documents[each.index] } })),
    }),
  },
  SGLang: {
    '/v1/rerank'(request, response) {
      const { query, documents } = request.body;
      const fail = (message: string) => refuse(400, { object: 'error', message, code: 400 })(request, response);
      if ([query, ...documents].some((text) => !text.trim())) return fail('Each document must be a non-empty string');
      if (overlong(request.body))
        return fail("The input (900 tokens) is longer than the model's context length (512 tokens).");
      return ranked(documents).map((each) => ({ ...each, document: documents[each.index], meta_info: {} }));
    },
  },
  'llama.cpp': {
    '/v1/rerank'(request, response) {
      const message = 'input (900 tokens) is too large to process. increase the physical batch size';
      if (overlong(request.body))
        return refuse(500, { error: { code: 500, message, type: 'server_error' } })(request, response);
      return { model: 'bge', object: 'list', results: results(request.body.documents) };
    },
  },
  TEI: {
    '/rerank'(request, response) {
      const { texts } = request.body;
      const error = `batch size ${texts.length} > maximum allowed batch size 4`;
      return texts.length > 4 ? refuse(422, { error, error_type: 'Validation' })(request, response) : ranked(texts);
    },
  },
  'a strict server of the Cohere form': {
    '/v1/rerank': (request, response) =>
      'truncate_prompt_tokens' in request.body
        ? refuse(422, { message: 'unknown field' })(request, response)
        : { id: '1', results: results(request.body.documents), meta: {} },
  },
};

it.each(Object.entries(SERVERS))('gets a score for every pair from %s, however long or blank', async (_, routes) => {
  const { scores } = await serve(routes);
  const plain = range(7).map((i) => i / 10);
  expect(await scores([...plain.map(String), `0.9 ${'owl '.repeat(500)}`, ' '])).toEqual([...plain, 0.9, 0]);
  expect(await scores(['0.5'], 'owl '.repeat(500))).toEqual([0.5]);
  expect(await scores(['0.5'], '')).toEqual([0.5]);
});

it('gives up on a pair that is refused however short it is', async () => {
  const { scores } = await serve({
    '/v1/rerank': refuse(500, { error: { message: 'input is too large to process' } }),
  });
  await expect(scores(['owl '.repeat(100)])).rejects.toThrow('refused rerank (HTTP 500)');
});

it('does not wait for a llama.cpp that was started without reranking', async () => {
  const message = 'This server does not support reranking. Start it with `--reranking`';
  const { scores } = await serve({ '/v1/rerank': refuse(501, { error: { code: 501, message } }) });
  await expect(scores(['1'])).rejects.toThrow(/refused rerank.*--reranking/);
});

it.each([{ object: 'list', data: null }, { models: [{ name: 'command' }] }])(
  'finds no model in %j',
  async (listing) => {
    const { service } = await serve({ '/v1/models': () => listing });
    expect(await firstModel(service)).toBeUndefined();
  },
);
