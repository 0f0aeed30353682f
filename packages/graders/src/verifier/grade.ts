import {
  fillPrompt,
  findBoxes,
  type Grade,
  type Message,
  type Task,
  type VerifierSettings,
  verifierSettings,
} from '@sparring/core';
import { visibleReply } from '../extract/reply';
import { clip, failure, fault, verdict } from '../grades';
import { withoutControlTokens } from '../judge/fence';
import { askingJudge } from '../judge/text';
import type { GradeRequest, GradingContext } from '../request';
import { textAnswer } from '../text/grade';
import { readJudgment } from './judgment';
import { VERIFIER_PROMPTS } from './prompts';

const MAX_CANDIDATE = 16_384;
/** A forced opening with nothing after it. A weak verifier may accept that, and a policy then learns to say nothing. */
const NO_ANSWER = /^[\s*#]*(?:the )?(?:final )?answer(?: is)?[\s*:.]*$/i;
const DELIMITER = /<(?=\s*(?:Original\s+Question|Standard\s+Answer|Candidate.?s\s+Answer)\s+(?:Begin|End))/gi;

/** What a verifier is shown of a response. Every box is kept, since an answer in parts has one for each. */
export function candidateOf(response: string, mode: VerifierSettings['candidate']): string {
  const reply = visibleReply(response);
  if (NO_ANSWER.test(reply)) return '';
  const boxes = [...new Set(findBoxes(reply).map(({ content }) => content))];
  const shown = mode === 'reply' ? reply : boxes.length > 1 ? boxes.join(', ') : textAnswer(reply);
  return shown.slice(-MAX_CANDIDATE).replace(/^[\udc00-\udfff]/, '');
}

/** The one place where a verifier's prompt is made, in training and in grading. */
export function verifierMessages(template: string, task: Task, candidate: string): Message[] {
  const quoted = (text: string) => withoutControlTokens(text).replace(DELIMITER, '‹');
  const options = (task.choices ?? []).map((choice, i) => `${String.fromCharCode(65 + i)}. ${choice}`);
  const content = fillPrompt(template, {
    question: quoted([task.question, ...options].join('\n')),
    reference: quoted(task.answers.filter((answer) => answer.trim()).join(' (or) ')),
    candidate: quoted(candidate),
  });
  return [{ role: 'user', content }];
}

export async function gradeByVerifier(
  ctx: GradingContext,
  { id, parent, task, response }: GradeRequest,
): Promise<Grade> {
  if (!task.answers.some((answer) => answer.trim()))
    return failure('grader_failed', 'The task has no answer for the verifier to compare with.');
  const { prompt = VERIFIER_PROMPTS.cot, ...settings } = ctx.grading?.verifier ?? verifierSettings.parse({});
  const candidate = candidateOf(response, settings.candidate);
  if (!candidate) return fault('unparseable', 'The response gives no answer.');
  const result = await askingJudge(
    ctx,
    'grading.verifier.maxTokens',
  )({
    id,
    parent,
    messages: verifierMessages(prompt, task, candidate),
    opening: settings.opening,
    maxTokens: settings.maxTokens,
    attempts: 2,
    read: (reply) => readJudgment(reply, settings.format),
  });
  if (!result.ok) return failure('judge_failed', result.error, clip(candidate));
  const { letter, subtype, reasoning } = result.value;
  const meaning = { A: 'Equivalent', B: 'Not equivalent', C: `No valid answer${subtype ? ` (${subtype})` : ''}` };
  return verdict(letter === 'A', clip(candidate), {
    reason: `${meaning[letter]}. ${clip(reasoning, 2000)}`.trim(),
    working: { formula: '1 if {verdict} is A, else 0', inputs: { verdict: letter } },
  });
}
