import type { Context, Settings, Task } from '@sparring/core';
import { type AnswerInput, questionText } from '../../shared/answer-game';
import { type Protocol, plainProtocol, playQuestion, type SearchOutcome } from '../../shared/search';
import { paysVerdicts, type ReseekConfig } from './config';
import { rerankerLabel, withUtilities } from './utility';
import type { JudgedRollout } from './verdicts';

export function protocolOf(settings: Settings<ReseekConfig>, task: Task): Protocol {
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
