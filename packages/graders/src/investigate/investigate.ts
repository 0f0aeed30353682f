import { type EventBase, type FailureClass, fillPrompt, type JudgeText } from '@sparring/core';
import { clip } from '../grades';
import {
  type Flag,
  type FollowUp,
  RATINGS,
  type Ruling,
  readFlags,
  readFollowUps,
  readRuling,
  readSummary,
} from './parse';
import { INVESTIGATE_PROMPTS, type InvestigateStage } from './prompts';
import { quoted, type Research, type Researcher, research } from './research';

/** What is verified. It holds no gold answer. */
export interface Claim extends EventBase {
  question: string;
  answer: string;
  /** The trajectory, a text for each step. */
  steps: readonly string[];
}

export type Check = FollowUp & Research;

export interface Investigation {
  summary: string;
  /** Steps that were too long for one piece of the summary, and were shortened. */
  shortened: number[];
  flags: Flag[];
  checks: Check[];
  /** Null when the judge gave no score. */
  ruling: Ruling | null;
  /** The stages whose replies could not be had or read. */
  faults: { stage: InvestigateStage; error: string }[];
}

export const INVESTIGATORS = { decomposer: 'decomposer', checker: 'checker', judge: 'judge' };
type Roles = typeof INVESTIGATORS;

/** Whole steps, with their numbers, in pieces of at most `size` characters. */
export function chunksOf(steps: readonly string[], size: number): string[] {
  const chunks: string[] = [];
  for (const [i, step] of steps.entries()) {
    const text = `Step ${i + 1}:\n${clip(step, size)}`;
    const last = chunks.at(-1);
    if (last !== undefined && last.length + text.length < size) chunks[chunks.length - 1] = `${last}\n${text}`;
    else chunks.push(text);
  }
  return chunks;
}

function taxonomyText(taxonomy: readonly FailureClass[]): string {
  if (taxonomy.length === 0) return 'Label each with the error that it risks, in your own words.';
  const lines = taxonomy.map(({ name, asks, labels }) => `- ${name} (${asks}): ${labels.join('; ')}`);
  return ['Give each exactly one of the labels that follow the colons:', ...lines].join('\n');
}

function ratingsText(taxonomy: readonly FailureClass[]): string {
  const lines = taxonomy.map(({ name, asks }, i) => `Rating ${i + 1}: ${name} = <level>   (${asks})`);
  return ['', `Before the explanation, rate the work as ${RATINGS.join(', ')}:`, ...lines].join('\n');
}

export const flagsText = (flags: readonly Flag[]) =>
  flags.map(({ behaviour, label }) => `${label}: ${behaviour}`).join('\n') || 'None.';

/** A check that reached no answer is inconclusive, never a "no". */
export function findingOf({ answer, steps }: Research): string {
  return answer === null ? 'Inconclusive.' : [steps.at(-1)?.thought, answer].filter(Boolean).join(' ');
}

export const checksText = (checks: readonly Check[]) =>
  checks.map((check) => `${check.question} (${check.source})\n${findingOf(check)}`).join('\n') || 'None.';

/** Summarises a trajectory, flags its weak points, looks up a few narrow questions and scores the answer. */
export async function investigate(
  researcher: Researcher,
  claim: Claim,
  roles: Roles = INVESTIGATORS,
): Promise<Investigation> {
  const { ask, settings } = researcher;
  const { verifier, taxonomy, maxFollowUps, checkerSteps: turns, chunkCharacters, maxTokens } = settings;
  const { id, parent, steps } = claim;
  const found: Investigation = { summary: '', shortened: [], flags: [], checks: [], ruling: null, faults: [] };
  const promptOf = (
    stage: InvestigateStage,
    values: Record<string, string>,
    ours: Record<string, string | number> = {},
  ) => {
    const data = Object.entries({ question: claim.question, answer: claim.answer, ...values }).map(([name, text]) => [
      name,
      quoted(text),
    ]);
    return fillPrompt(settings.prompts[stage] ?? INVESTIGATE_PROMPTS[stage], { ...Object.fromEntries(data), ...ours });
  };
  async function call<T>(
    stage: InvestigateStage,
    content: string,
    read: (reply: JudgeText) => T | null,
    name: string = stage,
  ) {
    const role = stage === 'judge' ? roles.judge : roles.decomposer;
    const messages = [{ role: 'user' as const, content }];
    const result = await ask({
      id: `${id}/${name}`,
      parent,
      role,
      messages,
      maxTokens,
      attempts: 1 + settings.parseRetries,
      read,
    });
    if (!result.ok) found.faults.push({ stage, error: result.error });
    return result.ok ? result.value : null;
  }

  if (!claim.answer.trim()) return { ...found, ruling: { score: 1, explanation: 'No answer was given.', ratings: [] } };
  if (verifier === 'no-decomposition') {
    const done = await research(researcher, {
      id: `${id}/direct`,
      parent,
      role: roles.checker,
      prompt: promptOf('direct', {}),
      turns,
    });
    const ruling = readRuling({ text: done.answer ?? '' });
    const faults = ruling
      ? []
      : [{ stage: 'direct' as const, error: done.failure?.error ?? 'The agent gave no score.' }];
    return { ...found, checks: [{ source: 'any', question: claim.question, ...done }], ruling, faults };
  }

  found.shortened = steps.flatMap((step, i) => (step.length > chunkCharacters ? [i + 1] : []));
  const chunks = chunksOf(steps, chunkCharacters);
  const summaries: string[] = [];
  for (const [i, chunk] of chunks.entries()) {
    const summary = await call('summarise', promptOf('summarise', { steps: chunk }), readSummary, `summarise/${i + 1}`);
    summaries.push(summary ?? clip(chunk, chunkCharacters / chunks.length));
  }
  const summary = summaries.join('\n');
  const flagging = promptOf('flag', { summary }, { taxonomy: taxonomyText(taxonomy) });
  found.flags = (await call('flag', flagging, (reply) => readFlags(reply, taxonomy))) ?? [];
  const flags = flagsText(found.flags);
  if (verifier === 'full' && maxFollowUps > 0) {
    const asking = promptOf('ask', { summary, flags }, { most: maxFollowUps });
    for (const [i, followUp] of (
      (await call('ask', asking, (reply) => readFollowUps(reply, maxFollowUps))) ?? []
    ).entries()) {
      const prompt = promptOf('check', { ...followUp, answer: '' });
      const done = await research(researcher, {
        id: `${id}/check/${i + 1}`,
        parent,
        role: roles.checker,
        prompt,
        turns,
      });
      found.checks.push({ ...followUp, ...done });
    }
  }
  const ratings = settings.rubricRatings ? ratingsText(taxonomy) : '';
  const ruling = await call(
    'judge',
    promptOf('judge', { summary, flags, checks: checksText(found.checks) }, { ratings }),
    readRuling,
  );
  return { ...found, summary, ruling };
}
