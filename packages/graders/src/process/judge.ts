import { type Attempt, type EventBase, fillPrompt, type Message, type ProcessSettings } from '@sparring/core';
import { withoutControlTokens } from '../judge/fence';
import type { Ask } from '../judge/text';
import { PROCESS_PROMPTS } from './prompts';
import { type Step, stepText } from './steps';
import { type Citation, citationText, doisIn } from './tools';
import { readCitationVerdict, readStepVerdict, type StepVerdict, verdictText, verdictWordAt } from './verdict';

export type CitedStep = Step & { citations?: Citation[] };

/** Such a step is judged in a prompt of its own, which shows what was found. */
export const isCitationStep = (step: Step) => step.tool === 'web_search' || doisIn(step).length > 0;

type Said = Pick<StepVerdict, 'valid' | 'rationale'>;

/** Every later step's prompt repeats a rationale, so a long thought is cut to its end, where it concludes. */
const RECALLED_CHARACTERS = 2000;
const recalled = ({ valid, rationale }: Said): Said => ({
  valid,
  rationale: rationale.slice(-RECALLED_CHARACTERS).replace(/^[\udc00-\udfff]/, ''),
});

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
    const soft = settings.softScores && { weigh: ['Valid', 'Invalid'], weighAt: verdictWordAt };
    return { messages: stepChat(review, history), opening: settings.opening, ...soft, read: readStepVerdict };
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
    const history = gold?.slice(0, t) ?? verdicts.map((each) => (each.ok ? recalled(each.value) : null));
    const { maxTokens } = review.settings;
    verdicts.push(
      step.unparsable
        ? { ok: true, value: { valid: false, score: 0, rationale: 'The step cannot be read.' } }
        : await ask({ ...stepQuestion(review, history), id: stepEventId(id, t), parent, attempts, maxTokens }),
    );
  }
  return verdicts;
}
