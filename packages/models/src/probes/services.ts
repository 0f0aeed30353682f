import { z } from 'zod';
import { isClusterError } from '../errors';
import { Endpoint, type EndpointOptions } from '../http/endpoint';
import { jsonOf, shaped } from '../http/reply';
import type { OpenAiClient } from '../openai/client';
import type { ProbeResult, Verdict } from '../profiles/faults';

const VERDICT_SCHEMA = {
  type: 'object',
  properties: { plums: { type: 'integer' } },
  required: ['plums'],
  additionalProperties: false,
};
/** Room for a model that thinks first, whatever it is told. */
const MAX_TOKENS = 1024;

/** Servers that lack a route answer anything from 400 to 501, so only a refused key ends the test. */
async function probe(id: string, title: string, run: () => Promise<Verdict>): Promise<ProbeResult> {
  try {
    return { id, title, ...(await run()) };
  } catch (error) {
    if (!isClusterError(error) || error.kind === 'auth') throw error;
    return { id, title, passed: false, detail: error.message };
  }
}

function fitsSchema(text: string): boolean {
  try {
    return z.strictObject({ plums: z.int() }).safeParse(JSON.parse(text)).success;
  } catch {
    return false;
  }
}

/** What a judge, a frozen role and an embedder each need. Replies are not quoted, since a server may echo its key. */
export async function probeEndpoint(client: OpenAiClient, model: string): Promise<ProbeResult[]> {
  const ask = (content: string, jsonSchema?: object) =>
    client.chat({
      model,
      messages: [{ role: 'user', content }],
      maxTokens: MAX_TOKENS,
      temperature: 0,
      thinking: false,
      jsonSchema,
    });
  return [
    await probe('chat', 'It answers a chat', async () => {
      const { text, usage } = await ask('Name a fruit.');
      if (!text.trim()) return { passed: false, detail: `The reply is empty after ${usage.sampled} tokens.` };
      return { passed: true, detail: `It replied with ${text.length} characters.` };
    }),
    await probe('json', 'It keeps to a JSON schema', async () => {
      // The prompt does not ask for JSON, so only a server that enforces the schema passes.
      const passed = fitsSchema((await ask('How many plums are two plums and three plums?', VERDICT_SCHEMA)).text);
      return { passed, detail: passed ? 'The reply fits the schema.' : 'The reply does not fit the schema.' };
    }),
    await probe('embeddings', 'It embeds text', async () => {
      const [vector = []] = await client.embed({ model, texts: ['A copper violin'] });
      return { passed: true, detail: `Its vectors have ${vector.length} dimensions.` };
    }),
  ];
}

const QUERIES = ['history of the city', 'largest river'];
const TOP_K = 3;
const retrievalSchema = z.object({
  result: z.array(z.array(z.object({ document: z.record(z.string(), z.unknown()), score: z.number() }))),
});

/** Searches a Search-R1 retrieval server. One that is down, or speaks another format, throws. */
export async function probeRetriever(options: EndpointOptions): Promise<ProbeResult[]> {
  const endpoint = new Endpoint({ ...options, url: options.url.replace(/\/retrieve$/, '') });
  const { result } = await endpoint.send({
    route: 'retrieve',
    body: { queries: QUERIES, topk: TOP_K, return_scores: true },
    headers: options.apiKey ? { authorization: `Bearer ${options.apiKey}` } : {},
    timeoutMs: 30_000,
    read: (reply) => shaped(retrievalSchema, jsonOf(reply)),
  });
  const hits = result.flat();
  const faults: [boolean, string][] = [
    [result.length !== QUERIES.length, `It gave ${result.length} lists of passages for ${QUERIES.length} queries.`],
    [result.some((list) => list.length > TOP_K), `It gave more than the ${TOP_K} passages asked for.`],
    [hits.length === 0, 'It found nothing for two everyday queries.'],
    [
      hits.some(({ document }) => typeof (document.contents ?? document.text) !== 'string'),
      'Its passages have neither "contents" nor "text".',
    ],
  ];
  const fault = faults.find(([holds]) => holds)?.[1];
  const detail = fault ?? `It gave ${hits.length} scored passages for ${QUERIES.length} queries.`;
  return [{ id: 'retrieve', title: 'It finds passages', passed: !fault, detail }];
}
