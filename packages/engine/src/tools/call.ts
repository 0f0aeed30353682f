import type { ToolName, Tools } from '@sparring/core';
import { clip } from '@sparring/tools';
import type { Runtime } from '../context/runtime';
import { doiInCorpus, hitsOf, openIndex, readCorpus } from './corpus';
import { scopeOf, type ToolScope } from './scope';

type Handlers = {
  [Name in ToolName]?: (scope: ToolScope, input: Tools[Name]['input']) => Promise<Tools[Name]['output']>;
};

const HANDLERS: Handlers = {
  python: ({ services, signal }, input) => services.sandbox.run(input, signal),
  async search(scope, { query, topK, exclude = [] }) {
    const matches = (await openIndex(scope, { kind: 'bm25' })).search(query, topK + exclude.length);
    const hits = (await hitsOf(scope, matches)).map(({ hit }) => hit);
    return { hits: hits.filter(({ id }) => !exclude.includes(id)).slice(0, topK) };
  },
  async read(scope, { url, maxCharacters = Infinity }) {
    const page = await readCorpus(scope, url.trim());
    return page.ok ? { ...page, text: clip(page.text, maxCharacters) } : page;
  },
  doi: (scope, { doi }) => doiInCorpus(scope, doi),
};

export async function callTool<Name extends ToolName>(
  runtime: Runtime,
  name: Name,
  input: Tools[Name]['input'],
  signal?: AbortSignal,
): Promise<Tools[Name]['output']> {
  const handler: Handlers[Name] = HANDLERS[name];
  if (!handler) throw new Error(`There is no tool "${name}".`);
  return handler(scopeOf(runtime, signal), input);
}
