import type { Context, EventBase } from '@sparring/core';
import { fenceData, mathEquivalent } from '@sparring/graders';
import type { EvoEnvConfig, ReviewRule } from './config';
import { extractVerdict, type Verdict } from './parse';
import type { Instance } from './program';
import type { Validation } from './validate';

export interface Review {
  verdict: Verdict;
  /** Absent for the stand-in rule, which gives a reason instead. */
  generation?: string;
  reason?: string;
}

/** A review that ends without a verdict counts as a rejection. */
export function isRejected(reviews: readonly Review[], rule: ReviewRule): boolean {
  const rejections = reviews.filter(({ verdict }) => verdict === 'has_bugs' || verdict === 'missing').length;
  const needed = { any_reject: 1, majority: Math.floor(reviews.length / 2) + 1, all_reject: reviews.length };
  return rejections >= needed[rule];
}

/** Whether the outcome hangs on reviews that were cut off. */
export function isUndecided(reviews: readonly Review[], rule: ReviewRule): boolean {
  const atWorst = reviews.map(({ verdict }): Review => ({ verdict: verdict === 'cut_off' ? 'has_bugs' : verdict }));
  return !isRejected(reviews, rule) && isRejected(atWorst, rule);
}

const EXCERPT = 2000;
const excerpt = (text: string) => (text.length > EXCERPT ? `${text.slice(0, EXCERPT)} [cut]` : text);

function evidence({ samples, probes }: Validation): string {
  const blocks = samples.map(({ difficulty, prompt, reference, score }) => {
    const trials = probes
      .filter((probe) => probe.difficulty === difficulty)
      .map((probe) => `${probe.kind} ${JSON.stringify(excerpt(probe.response))} scores ${probe.score}`);
    return [
      `Difficulty ${difficulty}`,
      `Prompt: ${excerpt(prompt)}`,
      `Reference: ${excerpt(reference)} (scores ${score})`,
      ...trials,
    ].join('\n');
  });
  return blocks.join('\n\n') || 'The program made no instance.';
}

/** The stand-in for a model too small to judge code. It knows only sums, and rejects what it cannot check. */
export function arithmeticReview(samples: readonly Pick<Instance, 'prompt' | 'reference'>[]): Review {
  if (samples.length === 0) return { verdict: 'has_bugs', reason: 'The program made no instance.' };
  for (const { prompt, reference } of samples) {
    const sums = (prompt.match(/[\d(][\d\s+*()-]*/g) ?? []).map((text) => text.trim());
    const [sum] = sums;
    if (!sum || sums.length > 1 || !/[+*-]/.test(sum))
      return { verdict: 'has_bugs', reason: 'The question does not state exactly one sum.' };
    if (!mathEquivalent(reference, sum)) return { verdict: 'has_bugs', reason: `${sum} is not ${reference}.` };
  }
  return { verdict: 'correct', reason: 'Each sample states a sum whose value is the reference.' };
}

export async function review(
  ctx: Context<EvoEnvConfig>,
  event: EventBase,
  source: string,
  validation: Validation,
): Promise<Review[]> {
  const { config } = ctx;
  if (config.reviewer === 'arithmetic') return [arithmeticReview(validation.samples)];
  const content = ctx.prompt('reviewer', {
    source: fenceData('program', source),
    evidence: fenceData('instances', evidence(validation)),
  });
  const generations = await ctx.generateGroup({
    ...event,
    role: 'reviewer',
    count: config.reviews,
    messages: [{ role: 'user', content }],
    maxTokens: config.reviewTokens,
    temperature: config.reviewTemperature,
  });
  return generations.map((generation) => ({ generation: generation.id, verdict: extractVerdict(generation) }));
}
