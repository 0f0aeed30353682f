import { z } from 'zod';
import { isClusterError } from '../errors';
import type { OpenAiClient } from '../openai/client';
import type { ProbeResult, Verdict } from '../profiles/faults';

const VERDICT_SCHEMA = {
  type: 'object',
  properties: { plums: { type: 'integer' } },
  required: ['plums'],
  additionalProperties: false,
};
/** Room for a model that thinks first, whatever it is told. */
const MAX_TOKENS = 8192;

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
      const { text, usage, unfinishedThought } = await ask('Name a fruit.');
      if (unfinishedThought)
        return { passed: false, detail: `The reply ended inside its thought, after ${usage.sampled} tokens.` };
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
