import type { Attempt, Method, ToolName, Tools } from '@sparring/core';
import { createContext, frozenWeights, prepareRun, Runtime, resolveSetup, type Services } from '@sparring/engine';
import { z } from 'zod';

const config = z.strictObject({ tools: z.array(z.string()).default(['search']) });

/** Searches for each question, and scores by whether the first hit has the answer as its title. */
export const lookUp: Method<any, any> = {
  id: 'look-up',
  title: 'Look up',
  summary: '',
  paper: null,
  searches: true,
  config,
  training: {},
  data: { corpus: { kinds: ['corpus'], description: 'Passages.', optional: true } },
  evaluates: ['tasks'],
  prompts: {},
  needs: ({ tools }) => ({ tools }),
  roles: () => ({ policy: { model: 'policy', trained: false } }),
  games: {
    find: {
      async play(ctx, { question }: any) {
        return ctx.tool('search')({ id: 'search', input: { query: question, topK: 1 } });
      },
      score: () => [],
      results: ({ problem: { input }, outcome }: any) => [
        outcome.ok ? Number(outcome.value.hits[0]?.title === input.answers[0]) : null,
      ],
    },
  },
  plan: async () => [],
  credit: () => [],
  evaluate: ({ rows }) => rows.map(({ key, row }) => ({ key, title: key, game: 'find', input: row })),
};

/** The tools of a spec, as an episode would get them. */
export async function toolsOf(services: Services, settings: Record<string, unknown>) {
  const input = { method: lookUp.id, training: { steps: 1 }, ...settings };
  const spec = (await prepareRun(services, input)).spec;
  const runtime = new Runtime(services, lookUp, spec, await resolveSetup(services, lookUp, spec));
  const attempt = <Name extends ToolName>(name: Name, input: Tools[Name]['input']) =>
    createContext({ runtime, weights: frozenWeights(runtime.setup), seed: 0 }, null).tool(name)({
      id: name,
      input,
    }) as Promise<Attempt<Tools[Name]['output']>>;
  async function call<Name extends ToolName>(name: Name, input: Tools[Name]['input']) {
    const result = await attempt(name, input);
    if (!result.ok) throw new Error(result.error);
    return result.value;
  }
  const titles = async (query: string, topK = 3, exclude?: string[]) =>
    (await call('search', { query, topK, exclude })).hits.map(({ title }) => title);
  return { spec, call, titles };
}
