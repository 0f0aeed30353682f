import { type Context, type Generation, type Metrics, promptSlots, replyOf, type Settings } from '@sparring/core';
import { type Ask, unreadable } from '@sparring/graders';

/** A greedy model would repeat the reply that failed. */
const RETRY_TEMPERATURE = 0.7;

/** Asks by sampling, so that each reply is a generation of the episode, with its tokens counted and nothing cached. */
export function askingBySampling(ctx: Pick<Context, 'generate'>, temperature = 0): Ask {
  return async ({ id, role = 'judge', read, attempts, weigh: _, ...request }) => {
    let last: Generation | undefined;
    for (let attempt = 0; attempt < attempts; attempt++) {
      last = await ctx.generate({
        ...request,
        role,
        id: attempt === 0 ? id : `${id}/retry/${attempt}`,
        temperature: attempt === 0 ? temperature : Math.max(temperature, RETRY_TEMPERATURE),
      });
      const { visible, thought, truncated } = replyOf(last);
      const value = read({ text: visible, ...(thought && { thought }), cut: truncated });
      if (value !== null) return { ok: true, value };
    }
    return { ok: false, error: unreadable(attempts, last && { cut: replyOf(last).truncated }) };
  };
}

/** The spec's version of one of `prompts` with its slots left open, for a grader to fill. */
export function templateOf<Name extends string>(
  { prompt }: Pick<Settings<unknown>, 'prompt'>,
  prompts: Record<Name, string>,
  name: Name,
): string {
  return prompt(name, Object.fromEntries(promptSlots(prompts[name]).map((slot) => [slot, `{{${slot}}}`])));
}

export const metricsUnder = (prefix: string, metrics: Metrics): Metrics =>
  Object.fromEntries(Object.entries(metrics).map(([name, value]) => [`${prefix}/${name}`, value]));
