import { range } from '@sparring/core';
import type { ChatRecord } from '@sparring/models/scripted';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { builtRows, expectShown, trainedText } from './sci-verifier.support';

/** For each task, whether each attempt is right, and the score that it gets. */
const SCRIPT: Record<string, string> = { a: '14', b: '01 02 13', c: '12 03', d: '02 12 12 02', e: '01 14', f: '1x' };

/** Every call carries "task a, attempt 0" on to the next, as the answer's thought or as feedback. */
function respond(text: string, turns: number): string {
  const task = /task (\w) please|TASK-(\w)/.exec(text)?.slice(1).find(Boolean) ?? 'a';
  const attempt = Number(/ATTEMPT-(\d)/.exec(text)?.[1] ?? 0);
  const [right, score] = SCRIPT[task]!.split(' ')[attempt]!;
  const mark = `TASK-${task} ATTEMPT-${attempt}`;
  if (text.includes('Research the task')) return `${mark} <answer>${right === '1' ? 'lima' : 'rome'}</answer>`;
  if (text.includes('Condense')) return `Step 1:\nSource 1: none\nInfo 1: ${mark}`;
  if (text.includes('Point out')) return 'Suspicious Behavior 1: It did not search.\nPotential Error 1: guessing';
  if (text.includes('yes-or-no')) return 'Additional Source 1: atlas\nAdditional Question 1: Is that the capital?';
  if (text.includes('one source')) return turns === 1 ? '<search>capital</search>' : 'Seen. <answer>no</answer>';
  if (text.includes('was rejected')) return `Instruction 1: Make ATTEMPT-${attempt + 1}`;
  return `Explanation: ${mark}\nScore: ${score}`;
}
const chat = ({ messages }: ChatRecord) => respond(messages[0]!.content, messages.length);

const taxonomy = [{ name: 'Effort', asks: 'Did it look?', labels: ['guessing'] }];
let platform: TestPlatform;
let base: Record<string, any>;
let tasks: { dataset: string };

beforeAll(async () => {
  platform = await startTestPlatform({ script: { chat } });
  tasks = await platform.dataset(
    'tasks',
    'tasks',
    Object.keys(SCRIPT).map((name) => ({ question: `Do task ${name} please`, answers: ['Lima', 'SECRET'] })),
  );
  const corpus = await platform.dataset('atlas', 'corpus', [{ title: 'Peru', text: 'Its capital lies on the Rimac.' }]);
  base = { method: 'deepverifier', models: { policy: { cluster: 'chat' } }, data: { corpus } };
});
beforeEach(() => {
  platform.server.chats.length = 0;
});
afterAll(() => platform?.stop());

it('retries with feedback on a chat endpoint alone, and never shows a model the gold', async () => {
  const run = await platform.run({ ...base, config: { maxRounds: 3, taxonomy }, evaluation: { datasets: { tasks } } });
  const at = (name: string) => run.metrics[`eval/tasks/${name}`]![0]![1];
  expect(run.evaluations.map(({ outcome: [{ status, rounds }] }) => `${status} ${rounds.length}`)).toEqual([
    'accepted 1',
    'accepted 3',
    'accepted 2',
    'exhausted 4',
    'accepted 2',
    'unverified 1',
  ]);
  expect(range(4).map((k) => at(`round/${k}/accuracy`))).toEqual([3 / 6, 4 / 6, 5 / 6, 4 / 6]);
  expect(['tp', 'fp', 'fn', 'tn'].map((name) => at(`verifier/confusion/${name}`))).toEqual([5, 3, 1, 3]);
  expect(at('verifier/flags/effort/guessing')).toBe(13);
  expect(run.evaluations[3]!.rewards.map(({ value }) => value)).toEqual([0, 1, 1, 0]);
  const sent = platform.server.chats.map(({ messages }) => JSON.stringify(messages));
  expect(sent.filter((text) => text.includes('was rejected'))).toHaveLength(7);
  expect(sent.filter((text) => text.includes('Did it look?'))).toHaveLength(13);
  expect(sent.filter((text) => text.includes('Rimac'))).toHaveLength(13);
  expect(sent.join()).not.toContain('SECRET');
  expect([platform.server.samples, platform.server.updates, platform.server.checkpoints]).toEqual([[], [], []]);
  await expectShown(platform, run);
});

it('distils balanced, true verifications and solver data into a student, which can then grade another run', async () => {
  const messages = [
    { role: 'user' as const, content: 'Go' },
    { role: 'assistant' as const, content: 'Solved' },
  ];
  const run = await platform.run({
    ...base,
    models: { ...base.models, small: {} },
    data: { ...base.data, train: tasks, solver: await platform.dataset('solver', 'conversations', [{ messages }]) },
    config: { student: 'small', solverRows: 5, taxonomy },
    training: { steps: 1, batchSize: 12 },
  });
  // a is the one true acceptance, so one of the true rejections b, d and e joins it: 5 calls, 6 with feedback, and the solver's.
  expect(run.state).toMatchObject({
    'funnel/verified': 6,
    'funnel/without a fault': 5,
    'funnel/agreeing with the gold': 4,
    'funnel/kept after balancing': 2,
  });
  expect(await builtRows(platform, run.id, 'distillation')).toHaveLength(12);
  const trained = trainedText(platform.server.updates[0]!).map(({ text }) => text.replace(/<\|.*/, ''));
  expect(trained).toHaveLength(14);
  expect(trained).toEqual(
    expect.arrayContaining([
      'Solved',
      '<search>capital</search>',
      'Seen. <answer>no</answer>',
      'Instruction 1: Make ATTEMPT-1',
    ]),
  );
  expect(trained.join()).not.toMatch(/Rimac|<task>/);

  const { checkpoint } = (await platform.api.graders.trained.query())[0]!;
  platform.server.options.reply = ({ prompt, index }) =>
    prompt.includes('Work through it')
      ? `TASK-e ATTEMPT-${index}\n\nAnswer: x`
      : respond(prompt, prompt.includes('Rimac') ? 3 : 1);
  const { episodes } = await platform.run({
    method: 'grpo',
    models: { policy: {}, judge: { checkpoint } },
    data: {
      ...base.data,
      train: await platform.dataset('open', 'tasks', [{ question: 'Do task e please', answers: [] }]),
    },
    config: { grader: 'investigate', groupSize: 2, advantage: 'mean' },
    training: { steps: 1, batchSize: 1, loss: { kl: 0 } },
  });
  expect(episodes[0]!.credits.map(({ reward, advantage }) => [reward, advantage])).toEqual([
    [0, -0.5],
    [1, 0.5],
  ]);
  const flagging = platform.server.samples.filter(({ prompt }) => prompt.includes('Did it look?'));
  expect(flagging.map(({ weights }) => weights)).toEqual(Array(2).fill(platform.server.updates[0]!.after));

  const request = {
    grader: 'investigate',
    judge: { cluster: 'chat' },
    task: { question: 'Do task a please' },
    response: 'Lima',
  } as const;
  expect((await platform.api.graders.grade.mutate({ ...request, corpus: 'atlas' })).grade).toMatchObject({ score: 1 });
  await expect(platform.api.graders.grade.mutate(request)).rejects.toThrow(/search a corpus/);
});
