import { createRng, range, type Task } from '@sparring/core';
import type { ScriptedOptions } from '@sparring/models/scripted';
import type { TestPlatform } from './platform';

export const sums = (count: number, from = 0): Task[] =>
  range(count).map((i) => ({ question: `What is ${from + i} + 1?`, answers: [String(from + i + 1)] }));

export const rightAnswer = (prompt: string) => Number(/What is (\d+)/.exec(prompt)?.[1]) + 1;

/** Right about half the time, by a draw that depends on the weights, so that a wrong update changes all later episodes. */
export const answerSums: NonNullable<ScriptedOptions['reply']> = ({ prompt, seed, index, weights }) =>
  `\\boxed{${rightAnswer(prompt) + createRng(seed, index, weights).int(2)}}`;

export async function sumsSpec(platform: TestPlatform) {
  return {
    method: 'grpo',
    seed: 7,
    data: { train: await platform.dataset('train', 'tasks', sums(10)) },
    config: { groupSize: 4, maxTokens: 32 },
    training: { steps: 5, batchSize: 3, loss: { kl: 0 } },
    evaluation: { every: 2, datasets: { held: await platform.dataset('held', 'tasks', sums(3, 100)) } },
    checkpoints: { every: 3 },
  };
}

/** All that a run should have in common with its undisturbed twin. */
export async function fingerprint({ db, server, result }: TestPlatform, id: string) {
  const { episodes, evaluations, metrics, status, state, run } = await result(id);
  const last = await db.prisma.checkpoint.findFirstOrThrow({ where: { runId: id }, orderBy: { round: 'desc' } });
  // The server's weights are a hash chain over every update, so walking it back gives their sequence.
  const updates: unknown[] = [];
  let weights = server.weightsOf((last.models as any).policy.state);
  for (
    let update = server.updates.find(({ after }) => after === weights);
    update;
    update = server.updates.find(({ after }) => after === weights)
  ) {
    // Sorted, since a step that is streamed sends the same datums in whatever passes and order they finish in.
    const datums = update.passes.flatMap(({ data, ...pass }) =>
      data.map((datum) => JSON.stringify({ ...pass, ...datum })),
    );
    updates.unshift({ datums: datums.sort(), adam: update.adam, after: update.after });
    weights = update.before;
  }
  const untimed = Object.fromEntries(Object.entries(metrics).filter(([name]) => !name.startsWith('time/')));
  return { status, episodes, evaluations, metrics: untimed, state, tokens: run.tokens, updates };
}
