import {
  type Attempt,
  type EventBase,
  fillPrompt,
  isRecord,
  type JudgeText,
  lastJsonObject,
  type Message,
  type ProcessSettings,
} from '@sparring/core';
import { lastMatch, visibleReply } from '../extract/reply';
import { withoutControlTokens } from '../judge/fence';
import type { Ask } from '../judge/text';
import { PROCESS_PROMPTS } from './prompts';
import { type Step, stepText } from './steps';
import { type Citation, citationText, doisIn } from './tools';

export type CitedStep = Step & { citations?: Citation[] };

export interface StepVerdict {
  valid: boolean;
  /** From 0 to 1. */
  score: number;
  rationale: string;
}

/** Such a step is judged in a prompt of its own, which shows what was found. */
export const isCitationStep = (step: Step) => step.tool === 'web_search' || doisIn(step).length > 0;

/** exp(valid) / (exp(valid) + exp(invalid)), from the two words' log-probs. */
export const softScore = (valid: number, invalid: number) => 1 / (1 + Math.exp(invalid - valid));

export function readStepVerdict({ text, cut, logprobs }: JudgeText): StepVerdict | null {
  const word = cut ? undefined : lastMatch(visibleReply(text), /\b(?:Valid|Invalid)\b/g);
  if (!word) return null;
  const valid = word[0] === 'Valid';
  const rationale = text
    .slice(0, text.lastIndexOf(word[0]))
    .replace(/<\/?think>/g, '')
    .trim();
  const [ofValid, ofInvalid] = logprobs ?? [];
  const score = ofValid === undefined || ofInvalid === undefined ? Number(valid) : softScore(ofValid, ofInvalid);
  return { valid, score, rationale };
}

export function readCitationVerdict({ text }: JudgeText): StepVerdict | null {
  const reply = lastJsonObject(visibleReply(text));
  if (!isRecord(reply) || (reply.status !== 'Authentic' && reply.status !== 'Hallucinated')) return null;
  const valid = reply.status === 'Authentic';
  return { valid, score: Number(valid), rationale: String(reply.analysis ?? '') };
}

type Said = Pick<StepVerdict, 'valid' | 'rationale'>;

/** A verdict as the judge is taught to write it. */
export function verdictText({ valid, rationale }: Said, citation = false): string {
  if (citation) return JSON.stringify({ analysis: rationale, status: valid ? 'Authentic' : 'Hallucinated' });
  return `<think>${rationale}</think>\n${valid ? 'Valid' : 'Invalid'}`;
}

export interface Review {
  settings: ProcessSettings;
  question: string;
  steps: readonly CitedStep[];
}

function fill(template: string, values: Record<string, string>): Message {
  const quoted = Object.entries(values).map(([name, text]) => [name, withoutControlTokens(text)]);
  return { role: 'user', content: fillPrompt(template, Object.fromEntries(quoted)) };
}

/**
 * The chat that asks about the step after those of `history`, which holds null for a step without a verdict.
 * A step's output comes with the next step, so that its code is judged unrun.
 */
export function stepChat({ settings, question, steps }: Review, history: readonly (Said | null)[]): Message[] {
  const { firstPrompt = PROCESS_PROMPTS.judgeFirst, nextPrompt = PROCESS_PROMPTS.judgeNext } = settings;
  const outputOf = (step?: Step) => (step?.output === undefined ? '' : `Output: ${step.output}\n\n`);
  return steps.slice(0, history.length + 1).flatMap((each, t): Message[] => {
    const step = [stepText(each), settings.judgeSeesOutput && outputOf(each).trim()].filter(Boolean).join('\n');
    const output = settings.judgeSeesOutput ? '' : outputOf(steps[t - 1]);
    const asked =
      t === 0 ? fill(firstPrompt, { question, step }) : fill(nextPrompt, { output, step, number: `${t + 1}` });
    const said = history[t];
    return said === undefined
      ? [asked]
      : [asked, { role: 'assistant', content: said ? verdictText(said) : 'No verdict.' }];
  });
}

/** How to ask about the step after those of `history`, in training and in grading alike. */
export function stepQuestion(review: Review, history: readonly (Said | null)[]) {
  const { settings, question, steps } = review;
  const step = steps[history.length] as CitedStep;
  if (!isCitationStep(step)) {
    const weigh = settings.softScores ? ['Valid', 'Invalid'] : undefined;
    return { messages: stepChat(review, history), opening: settings.opening, weigh, read: readStepVerdict };
  }
  const records = settings.doiEvidence ? (step.citations ?? []).map(citationText) : [];
  const found =
    [step.tool === 'web_search' && step.output, ...records].filter(Boolean).join('\n') || 'Nothing was looked up.';
  const asked = fill(settings.citationPrompt ?? PROCESS_PROMPTS.judgeCitation, {
    question,
    step: stepText(step),
    found,
  });
  return { messages: [asked], read: readCitationVerdict };
}

export const stepEventId = (id: string, t: number) => `${id}/step/${t + 1}`;

/** Judges the steps in turn. Each is asked about after the judge's own earlier verdicts, or after `gold`. */
export async function judgeSteps(
  ask: Ask,
  {
    id,
    parent,
    attempts = 2,
    gold,
    ...review
  }: Review & EventBase & { attempts?: number; gold?: readonly (Said | null)[] },
): Promise<Attempt<StepVerdict>[]> {
  const verdicts: Attempt<StepVerdict>[] = [];
  for (const [t, step] of review.steps.entries()) {
    const history = gold?.slice(0, t) ?? verdicts.map((each) => (each.ok ? each.value : null));
    const { maxTokens } = review.settings;
    verdicts.push(
      step.unparsable
        ? { ok: true, value: { valid: false, score: 0, rationale: 'The step cannot be read.' } }
        : await ask({ ...stepQuestion(review, history), id: stepEventId(id, t), parent, attempts, maxTokens }),
    );
  }
  return verdicts;
}
