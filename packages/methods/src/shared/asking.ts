import { type Context, type Generation, HELPER_TOKENS, promptSlots, type Settings } from '@sparring/core';
import { type Ask, judgeTextOf, roomAdvice, unreadable } from '@sparring/graders';

/** A greedy model would repeat the reply that failed. */
const RETRY_TEMPERATURE = 0.7;

/** Asks by sampling, so that each reply is a generation of the episode, with its tokens counted and nothing cached. */
export function askingBySampling(
  ctx: Pick<Context, 'generate' | 'grading'>,
  temperature = 0,
  limitSetting?: string,
): Ask {
  return async ({ id, role = 'judge', read, attempts, weigh: _, weighAt: __, ...request }) => {
    const { maxTokens = ctx.grading?.judgeTokens ?? HELPER_TOKENS } = request;
    const tries: Generation[] = [];
    for (let attempt = 0; attempt < attempts; attempt++) {
      const reply = await ctx.generate({
        ...request,
        role,
        maxTokens,
        id: attempt === 0 ? id : `${id}/retry/${attempt}`,
        temperature: attempt === 0 ? temperature : Math.max(temperature, RETRY_TEMPERATURE),
      });
      tries.push(reply);
      const value = read(judgeTextOf(reply));
      if (value !== null) return { ok: true, value };
    }
    const advice = roomAdvice(tries, maxTokens, request.maxTokens ? limitSetting : 'grading.judgeTokens');
    return { ok: false, error: unreadable(attempts, tries.map(judgeTextOf).at(-1)) + advice };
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
