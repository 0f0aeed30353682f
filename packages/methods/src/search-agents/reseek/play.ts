import type { Context, Demonstration, Rng, Settings, Task } from '@sparring/core';
import {
  type Case,
  type Protocol,
  plainProtocol,
  plainTurns,
  playQuestion,
  SEARCH_PROMPTS,
  type SearchOutcome,
  searchDemonstrations,
} from '../../shared/search';
import { type AnswerInput, questionText } from '../../shared/answer-game';
import { paysVerdicts, type ReseekConfig } from './config';
import { rerankerLabel, withUtilities } from './utility';
import type { JudgedRollout } from './verdicts';

const LOOP = `You can consult a search engine to answer the question below. Think inside <think></think> before each action. To look something up, write <search>your query</search>; passages then come back inside <information></information>.`;
const RULES = `After a Yes, answer if you now know enough, and search for the rest if not. After a No, do not answer: try another query. Give the answer in a few words inside <answer></answer>.

Question: {{question}}`;

export const prompts = {
  ...SEARCH_PROMPTS,
  judging: `${LOOP} Before anything else, say whether they help: <judge>Yes</judge> or <judge>No</judge>. ${RULES}`,
  labelled: `${LOOP} A label follows that says whether they help: <judge>Yes</judge> or <judge>No</judge>. ${RULES}`,
};

function protocolOf(settings: Settings<ReseekConfig>, task: Task): Protocol {
  const plain = plainProtocol(settings, task);
  const { verdicts } = settings.config;
  if (verdicts === 'none') return plain;
  const content = settings.prompt(verdicts === 'policy' ? 'judging' : 'labelled', { question: questionText(task) });
  return { ...plain, messages: [{ role: 'user', content, images: task.images }] };
}

export async function play(ctx: Context<ReseekConfig>, input: AnswerInput): Promise<SearchOutcome<JudgedRollout>> {
  const { task } = input;
  const protocol = protocolOf(ctx, task);
  if (ctx.config.verdicts === 'reranker')
    protocol.remark = (hits, generation) => rerankerLabel(ctx, task.question, hits, generation);
  const { rollouts } = await playQuestion(ctx, input, protocol);
  return { rollouts: paysVerdicts(ctx.config) ? await withUtilities(ctx, rollouts, task.answers) : rollouts };
}

/** Only the last passage holds the answer, so the targets of the others are No. */
function judgingTurns(example: Case): string[] {
  const verdictBefore = (turn: number) => `<judge>${turn === example.hops.length ? 'Yes' : 'No'}</judge>`;
  return plainTurns(example).map((text, turn) => (turn === 0 ? text : verdictBefore(turn) + text));
}

export function demonstrations(request: Settings<ReseekConfig> & { count: number; rng: Rng }): Demonstration[] {
  const turns = request.config.verdicts === 'policy' ? judgingTurns : plainTurns;
  return searchDemonstrations(request, (task) => protocolOf(request, task), turns);
}
