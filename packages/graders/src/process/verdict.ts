import { fitJson, type JudgeText, jsonObjects, readVerdict, type Verdict } from '@sparring/core';
import { z } from 'zod';
import { visibleReply } from '../extract/reply';
import { withoutControlTokens } from '../judge/fence';

export interface StepVerdict {
  valid: boolean;
  /** From 0 to 1. */
  score: number;
  rationale: string;
}

/** exp(valid) / (exp(valid) + exp(invalid)), from the two words' log-probs. */
export const softScore = (valid: number, invalid: number) => 1 / (1 + Math.exp(invalid - valid));

const words = { valid: true, invalid: false };

/** A sentence about the step counts only where no verdict is stated, since the reasoning is made of such sentences. */
function findVerdict(reply: string): Verdict<boolean> | null {
  const stated = readVerdict(reply, { labels: ['verdict', 'judgment', 'judgement'], words });
  if (stated) return stated;
  const closing = /(?<!\b(?:[Nn]ot|or)\W{1,4}|[/|]\W{0,3})\b(?:Valid|Invalid)[.*\s]*$/.exec(reply.slice(-40));
  if (closing) return { value: closing[0].startsWith('Valid'), at: reply.length - closing[0].length };
  return readVerdict(reply, { labels: ['the step', 'this step'], words });
}

/** Where the word of the verdict begins. After "not" the choice has been made already, so there is nothing to weigh. */
export function verdictWordAt(text: string): number | undefined {
  const reply = visibleReply(text);
  const [found, from] = [findVerdict(reply), text.lastIndexOf(reply)];
  if (!found || from < 0) return undefined;
  const word = [...reply.matchAll(/((?:\bnot|n't)\W{1,4})?(?<!\p{L})(in)?valid(?!\p{L})/giu)].find(
    ({ 0: said, 1: not, 2: prefix, index }) => index + said.length > found.at && (!not === !prefix) === found.value,
  );
  return word && !word[1] ? from + word.index : undefined;
}

const ONLY_A_VERDICT = /^\W*(?:(?:final )?\w+\W*:\W*)?(?:in)?valid\W*$/i;

export function readStepVerdict({ text, thought, cut, logprobs }: JudgeText): StepVerdict | null {
  const reply = visibleReply(text);
  const found = findVerdict(reply);
  if (!found) return null;
  const [line = '', ...after] = reply.slice(found.at).split('\n');
  const alone = ONLY_A_VERDICT.test(line);
  const opensLine = found.at === 0 || reply[found.at - 1] === '\n';
  if (cut && !(alone && opensLine && after.length > 0)) return null;
  const reason = alone ? [reply.slice(0, found.at).trim(), ...after].join('\n') : reply;
  const [ofValid, ofInvalid] = logprobs ?? [];
  const valid = found.value;
  const score = ofValid === undefined || ofInvalid === undefined ? Number(valid) : softScore(ofValid, ofInvalid);
  return { valid, score, rationale: [thought, reason.trim()].filter(Boolean).join('\n') };
}

const citationReply = z.object({ status: z.enum(['Authentic', 'Hallucinated']) });
const analysed = z.object({ analysis: z.string() });

export function readCitationVerdict({ text, cut }: JudgeText): StepVerdict | null {
  const reply = visibleReply(text);
  const verdict = (valid: boolean, rationale: string) => ({ valid, score: Number(valid), rationale });
  const written = jsonObjects(reply).flatMap(({ value }) => {
    const { data } = fitJson(citationReply, value);
    return data ? verdict(data.status === 'Authentic', fitJson(analysed, value).data?.analysis ?? '') : [];
  });
  if (written.length > 0 || cut) return written.at(-1) ?? null;
  const said = readVerdict(reply, { labels: ['status', 'verdict'], words: { authentic: true, hallucinated: false } });
  return said && verdict(said.value, reply.slice(0, said.at).trim());
}

/** A verdict as the judge is taught to write it. A rationale may quote a tool's output, which must not end the thought. */
export function verdictText({ valid, rationale }: Pick<StepVerdict, 'valid' | 'rationale'>, citation = false): string {
  const analysis = withoutControlTokens(rationale);
  if (citation) return JSON.stringify({ analysis, status: valid ? 'Authentic' : 'Hallucinated' });
  return `<think>${analysis}</think>\n${valid ? 'Valid' : 'Invalid'}`;
}
