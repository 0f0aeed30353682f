import { type Attempt, type Context, type Generation, readVerdict, replyOf } from '@sparring/core';
import { askingJudge, fenceData, qaCover } from '@sparring/graders';
import type { HipragConfig } from './config';
import type { Step } from './grammar';

/** `unjudged` was never put to a judge, and `failed` got no verdict from it. */
export type Flag = 'ok' | 'over' | 'under' | 'unjudged' | 'failed';

export interface JudgedStep extends Step {
  flag: Flag;
  /** The policy's reply to the step's query, given without passages. */
  closedBook?: { generation: string; text: string };
  /** The judge's whole reply, the rule that applied, or the cause of a failure. */
  reason?: string;
}

type Ruling = Attempt<{ holds: boolean; reason: string }>;

const NO_REPLY = 'The closed-book reply was cut off in its thought. Raise config.closedBookTokens.';

export function readTruth(reply: string): boolean | null {
  return readVerdict(reply, { labels: ['answer', 'verdict'], words: { true: true, false: false } })?.value ?? null;
}

/** `role` also names the prompt. */
function ask(ctx: Context<HipragConfig>, role: string, id: string, parent: string, texts: Record<string, string>) {
  const fenced = Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, fenceData(name, text)]));
  return askingJudge(ctx)({
    id,
    parent,
    role,
    messages: [{ role: 'user', content: ctx.prompt(role, fenced) }],
    maxTokens: ctx.config.judgeTokens,
    attempts: ctx.config.judgeRetries + 1,
    read({ text, cut }) {
      const holds = cut ? null : readTruth(text);
      return holds === null ? null : { holds, reason: text };
    },
  });
}

function contains(where: string, text: string, conclusion: string): Ruling {
  const holds = qaCover(text, [conclusion]) === 1;
  return { ok: true, value: { holds, reason: `By rule: the conclusion is ${holds ? '' : 'not '}in ${where}.` } };
}

/** The two judges have opposite polarity: equivalence flags on True, and the verifier on False. */
function flagged(step: Step, ruling: Ruling, flag: 'over' | 'under'): JudgedStep {
  if (!ruling.ok) return { ...step, flag: 'failed', reason: ruling.error };
  const { holds, reason } = ruling.value;
  return { ...step, flag: holds === (flag === 'over') ? flag : 'ok', reason };
}

export const detects = (detectors: HipragConfig['detectors'], { query }: Step) =>
  detectors !== (query === undefined ? 'over_only' : 'under_only');

/** Judges the steps of a group's rollouts. Each distinct query is put to the policy once. */
export async function judgeSteps(
  ctx: Context<HipragConfig>,
  rollouts: readonly { id: string; steps: readonly Step[]; wanted: boolean }[],
  detectors: HipragConfig['detectors'],
): Promise<JudgedStep[][]> {
  const { judges, closedBookTemperature: temperature, closedBookTokens: maxTokens } = ctx.config;
  const asked = rollouts.flatMap(({ steps, wanted }) => steps.filter((step) => wanted && detects(detectors, step)));
  const queries = [...new Set(asked.flatMap(({ query }) => query ?? []))];
  const replies = await Promise.all(
    queries.map((query, i) => {
      const messages = [{ role: 'user' as const, content: ctx.prompt('closedBook', { query }) }];
      return ctx.generate({ id: `closed-book/${i}`, role: 'policy', messages, temperature, maxTokens });
    }),
  );

  async function judge(step: Step, earlier: readonly Step[], parent: string): Promise<JudgedStep> {
    const id = `${parent}/step/${earlier.length + 1}`;
    const { query, reasoning, conclusion } = step;
    if (query === undefined) {
      const ruling =
        judges === 'rules'
          ? contains('an earlier passage', earlier.map(({ context }) => context).join('\n'), conclusion)
          : await ask(ctx, 'verifier', id, parent, { reasoning, conclusion });
      return flagged(step, ruling, 'under');
    }
    const reply = replies[queries.indexOf(query)] as Generation;
    const { visible, truncated } = replyOf(reply);
    const text = visible.trim();
    const closedBook = { generation: reply.id, text };
    if (truncated && !text) return { ...step, flag: 'unjudged', closedBook, reason: NO_REPLY };
    const ruling =
      judges === 'rules'
        ? contains('the closed-book reply', text, conclusion)
        : await ask(ctx, 'equivalence', id, parent, { conclusion, reply: text });
    return { ...flagged(step, ruling, 'over'), closedBook };
  }

  return Promise.all(
    rollouts.map(({ id, steps }) =>
      Promise.all(
        steps.map((step, i) =>
          asked.includes(step) ? judge(step, steps.slice(0, i), id) : { ...step, flag: 'unjudged' as const },
        ),
      ),
    ),
  );
}
