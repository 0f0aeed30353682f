import { type Attempt, type Context, type EventBase, type Hit, type Task, withoutTags } from '@sparring/core';
import { asHit, retrieve } from '../../shared/search';
import type { MashConfig } from './config';

export const LIMIT_WARNING = '\n<warning>SEARCH LIMIT REACHED</warning>\n';

export const helpTag = ({ helpSource }: MashConfig) => (helpSource === 'oracle' ? 'help' : 'search');

export const oracleHits = ({ answers }: Task): Hit[] => [
  asHit({ title: 'Helper', text: withoutTags(answers[0] ?? '') }),
];

export function helpText(hits: readonly Hit[], { helpSource }: MashConfig): string {
  const lines = hits.map(({ title, text }) =>
    helpSource === 'oracle' ? `<helper_answer>${text}</helper_answer>` : `<document>${title}: ${text}</document>`,
  );
  return `\n${lines.join('\n')}\n`;
}

/** An empty query finds nothing, and still counts. */
export async function askForHelp(
  ctx: Context<MashConfig>,
  task: Task,
  { query, ...request }: EventBase & { role: string; query: string },
): Promise<Attempt<Hit[]>> {
  const { helpSource, topK, observationTokens: maxTokens } = ctx.config;
  if (helpSource === 'oracle') return { ok: true, value: oracleHits(task) };
  return query ? retrieve(ctx, { ...request, queries: [query], topK, maxTokens }) : { ok: true, value: [] };
}
