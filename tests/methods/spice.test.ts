import { generationsOf, range } from '@sparring/core';
import type { ReplyRequest } from '@sparring/models/scripted';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';

const documents = range(4).map((i) => ({ title: `Vault ${i}`, text: `SECRET: the code of vault ${i} is 7391.` }));
const SOLVED = [4, 2, 8, 0, 7];
const task = (right: number) =>
  JSON.stringify({ question: `Solved ${right} times?`, answer: 7391, answer_type: 'Integer' });
const timesSolved = (prompt: string) => Number(/Solved (\d)/.exec(prompt)?.[1]);
const boxed = (right: boolean) => `\\boxed{${right ? 7391 : 5}}`;
const isChallenger = (prompt: string) => prompt.includes('SECRET');

/** Five valid tasks, which the Reasoner solves 4, 2, 8, 0 and 7 times of 8, and three invalid ones. */
function reply({ prompt, index }: ReplyRequest): string {
  if (prompt.includes('suitable_for_mcq'))
    return '{"suitable_for_mcq": false, "suitable_for_free_form": true, "best_answer_type": "Integer"}';
  if (isChallenger(prompt)) return index < SOLVED.length ? task(SOLVED[index]!) : 'No JSON.';
  return boxed(index < timesSolved(prompt));
}

let platform: TestPlatform;
let base: Record<string, any>;

beforeAll(async () => {
  platform = await startTestPlatform({ script: { chat: () => task(4) } });
  base = {
    method: 'spice',
    data: { corpus: await platform.dataset('vaults', 'corpus', documents) },
    training: { steps: 2, batchSize: 1 },
  };
});
beforeEach(() => {
  platform.server.options.reply = reply;
  platform.server.updates.length = 0;
  platform.server.samples.length = 0;
});
afterAll(() => platform?.stop());

const rolesOf = (credits: { group: string }[]) => [...new Set(credits.map(({ group }) => group.split(',')[0]))];

it('makes one joint update from the G attempts and the G answers to one question, with prompts masked', async () => {
  const { episodes, metrics } = await platform.run({ ...base, training: { steps: 1, batchSize: 4 } });
  const rewards = [1, 0.8226, 0.0439, 0.0439, 0.372, -0.1, -0.1, -0.1];
  for (const { credits, outcome } of episodes) {
    const challenger = credits.filter(({ group }) => group.startsWith('challenger'));
    expect(challenger.map(({ reward, advantage }) => [reward, advantage])).toEqual(
      rewards.map((reward) => [expect.closeTo(reward, 3), expect.closeTo(reward - 0.2478, 3)]),
    );
    const right = SOLVED[Number(outcome.picked[0].split('/')[1])]!;
    expect(credits.filter(({ group }) => group.startsWith('reasoner')).map((c) => [c.generation, c.advantage])).toEqual(
      range(8).map((i) => [`${outcome.picked[0]}/reasoner/${i}`, Number(i < right) - right / 8]),
    );
  }

  // What the trainer got: each credited reply's advantage over a constant, 0 on its prompt, and nothing else.
  const normaliser = 4 * 16 * 4096;
  const expected = episodes.flatMap((episode) =>
    generationsOf(episode).flatMap(({ id, promptTokens, tokens }) => {
      const advantage = episode.credits.find(({ generation }) => generation === id)?.advantage;
      const advantages = [...promptTokens.slice(1).map(() => 0), ...tokens.map(() => advantage ?? 0)];
      return advantage ? [{ tokens: [...promptTokens, ...tokens], advantages }] : [];
    }),
  );
  const lines = (data: { tokens: number[]; advantages?: number[] }[], scale: number) =>
    data.map(({ tokens, advantages }) => `${tokens} ${advantages!.map((a) => Math.round(a * scale * 1000))}`).sort();
  expect(platform.server.updates).toHaveLength(1);
  expect(
    lines(
      platform.server.updates[0]!.passes.flatMap(({ data }) => data),
      normaliser,
    ),
  ).toEqual(lines(expected, 1));
  expect(metrics['reasoner/trained_tokens']![0]![1]).toBeGreaterThan(0);
  expect(metrics['challenger/valid']).toEqual([[1, 5 / 8]]);
  expect(metrics['reasoner/pass_rate']).toEqual([[1, 21 / 40]]);

  const reasonerPrompts = platform.server.samples.filter(({ prompt }) => prompt.includes('Solved'));
  expect(reasonerPrompts).toHaveLength(4 * 5);
  for (const { prompt } of reasonerPrompts) expect(prompt).not.toMatch(/SECRET|vault|7391/i);
});

it('gives up on documents that are always cut off or declined, and trains on the others', async () => {
  platform.server.options.reply = (request) => {
    if (request.prompt.includes('vault 0')) return { text: `<think>${task(4)} But wait`, stop: 'length' };
    return request.prompt.includes('vault 1') ? '{"question": "", "answer": ""}' : reply(request);
  };
  const { episodes, metrics } = await platform.run({
    ...base,
    config: { taskFormat: 'free_form' },
    training: { steps: 1, batchSize: 4 },
  });
  const rounds = episodes.map((episode) => [
    episode.problem.title,
    generationsOf(episode).filter(({ role }) => role === 'challenger').length,
    episode.credits.some(({ advantage }) => advantage !== 0),
  ]);
  expect(rounds.sort()).toEqual([
    ['Vault 0', 32, false],
    ['Vault 1', 32, false],
    ['Vault 2', 8, true],
    ['Vault 3', 8, true],
  ]);
  expect(metrics['challenger/gave_up']).toEqual([[1, 0.5]]);
  expect(platform.server.updates).toHaveLength(1);
});

it('keeps a fixed Challenger at the end of the warm start while the Reasoner learns', async () => {
  platform.server.options.reply = ({ prompt, index }) => (isChallenger(prompt) ? task(4) : boxed(index < 4));
  const { episodes } = await platform.run({
    ...base,
    config: { trainChallenger: false, taskFormat: 'free_form' },
    warmStart: { steps: 1, batchSize: 4 },
  });
  const updatesBehind = (challenger: boolean) => [
    ...new Set(
      platform.server.samples.filter(({ prompt }) => isChallenger(prompt) === challenger).map((s) => s.updates),
    ),
  ];
  expect(updatesBehind(true)).toEqual([1]);
  expect(updatesBehind(false)).toEqual([1, 2]);
  expect(rolesOf(episodes.flatMap(({ credits }) => credits))).toEqual(['reasoner']);
});

it('takes its tasks from a stronger model on a chat endpoint', async () => {
  const { episodes } = await platform.run({
    ...base,
    models: { policy: {}, strong: { cluster: 'chat', name: 'large' } },
    roles: { challenger: 'strong' },
    config: { trainChallenger: false, taskFormat: 'free_form' },
  });
  const players = new Set(episodes.flatMap(generationsOf).map(({ role, model }) => `${role} ${model}`));
  expect([...players]).toEqual(['challenger strong', 'reasoner policy']);
  expect(platform.server.samples.filter(({ prompt }) => isChallenger(prompt))).toEqual([]);
  expect(rolesOf(episodes.flatMap(({ credits }) => credits))).toEqual(['reasoner']);
  expect(platform.server.updates).toHaveLength(2);
});

it('evaluates on documents and fixed questions, and plays its checkpoints against each other', async () => {
  // After the one warm-start update, each update makes the tasks one answer harder and the Reasoner two answers better.
  platform.server.options.reply = ({ prompt, index, updates }) =>
    isChallenger(prompt) ? task(4 - updates) : boxed(index < timesSolved(prompt) + 2 * (updates - 1));
  const questions = await platform.dataset('fixed', 'tasks', [{ question: 'Solved 0 times?', answers: ['7391'] }]);
  const { id, metrics } = await platform.run({
    ...base,
    config: { taskFormat: 'free_form', crossPlay: true },
    warmStart: { steps: 1, batchSize: 4 },
    checkpoints: { every: 1 },
    evaluation: { datasets: { docs: { ...base.data.corpus, limit: 1, temperature: 1 }, fixed: questions } },
  });
  expect(metrics['eval/docs/pass_rate']).toEqual([
    [0, 3 / 8],
    [2, 5 / 8],
  ]);
  expect(metrics['eval/docs/reasoner/reward']).toEqual(metrics['eval/docs/pass_rate']);
  expect(metrics['eval/fixed/accuracy']).toEqual([
    [0, 0],
    [2, 1],
  ]);
  const panels = await platform.api.runs.overview.query({ id });
  expect(panels.map(({ kind }) => kind)).toEqual(['plot', 'bars', 'plot', 'matrix']);
  const eighths = [
    [3, 5, 7],
    [2, 4, 6],
    [1, 3, 5],
  ];
  expect(panels.at(-1)).toMatchObject({ values: eighths.map((row) => row.map((right) => right / 8)) });
});
