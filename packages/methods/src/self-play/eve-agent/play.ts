import type { Context, Task } from '@sparring/core';
import { fenceData } from '@sparring/graders';
import { z } from 'zod';
import { type Proposed, propose } from '../../shared/proposing';
import { lastTurn, type SearchRollout } from '../../shared/search';
import type { EveConfig } from './config';
import { type Backed, evidenceOf, type Quoting, withEvidence } from './evidence';
import { PROPOSER } from './prompts';
import { KINDS } from './selector';
import type { EveBrief } from './state';

export async function play(
  ctx: Context<EveConfig>,
  brief: EveBrief,
  check: (proposal: Backed) => Promise<Backed>,
): Promise<Proposed<Backed>> {
  const { source, proposals } = await propose(ctx, PROPOSER, brief, {
    values: { kind: KINDS[brief.pull?.kind ?? 0] ?? '' },
  });
  return {
    source,
    proposals: await Promise.all(proposals.map(async (each) => check(await withEvidence(ctx, each, source)))),
  };
}

const verdict = z.object({ reason: z.string(), supports: z.boolean() });

export async function judged(ctx: Context<EveConfig>, task: Task, rollout: SearchRollout): Promise<Quoting> {
  const evidence = evidenceOf(rollout);
  if (!evidence) return { ...rollout, support: { supports: false, reason: 'It gave no evidence.' } };
  const blocks = { question: task.question, answer: task.answers.join(' | '), evidence };
  const content = ctx.prompt(
    'support',
    Object.fromEntries(Object.entries(blocks).map(([name, text]) => [name, fenceData(name, text)])),
  );
  const result = await ctx.judge({
    id: `${rollout.id}/support`,
    parent: lastTurn(rollout),
    messages: [{ role: 'user', content }],
    schema: verdict,
  });
  return { ...rollout, support: result.ok ? result.value : null };
}
