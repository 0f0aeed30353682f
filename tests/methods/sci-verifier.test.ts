import { range } from '@sparring/core';
import type { ChatRecord, ReplyRequest } from '@sparring/models/scripted';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { builtRows, expectShown, trainedText } from './sci-verifier.support';

const PROMPT = 'SAME? {{reference}} | {{candidate}}';
const block = (name: string, text: string) => new RegExp(`${name} Answer Begin>\\n(.*)`).exec(text)?.[1];

/** Two responders, a rewriter of which one form in three is wrong, labellers that split on "9", and a thinking teacher. */
function chat({ model, messages }: ChatRecord): string {
  const prompt = messages[0]!.content;
  if (prompt.includes('Solve it')) return `\\boxed{${{ a: 7, b: 8, c: 9 }[model]}}`;
  if (prompt.includes('other forms')) return 'sum: \\boxed{6}\ndecimals: \\boxed{7.0}\nsigned: \\boxed{+7}';
  const candidate = Number(block("Candidate's", prompt));
  return `<think>Long.</think>Compared. Final Judgment: \\boxed{${candidate === 7 || (candidate === 9 && model === 'a') ? 'A' : 'B'}}`;
}

/** As a verifier it is always right when greedy, and in RL wrong once in four on pairs that are not equivalent. */
function reply({ prompt, index, temperature }: ReplyRequest): string {
  const [, reference, candidate] = /SAME\? (\S+) \| ([^\s<]+)/.exec(prompt) ?? [];
  if (!reference) return `\\boxed{${index === 0 ? '7.0' : 8}}`;
  const same = Number(reference) === Number(candidate);
  return `Final Judgment: ${same || (temperature > 0 && index === 3) ? 'A' : 'B'}`;
}

let platform: TestPlatform;
let train: { dataset: string };
let run: Awaited<ReturnType<TestPlatform['run']>>;

beforeAll(async () => {
  platform = await startTestPlatform({ script: { chat, reply } });
  train = await platform.dataset(
    'sevens',
    'tasks',
    range(2).map((i) => ({ question: `Q${i}`, answers: ['7'] })),
  );
  const pairs = [
    ['7.0', true],
    ['8', false],
    ['seven', true],
  ].map(([candidate, equivalent], i) => ({
    question: `T${i}`,
    answers: ['7'],
    meta: { candidate, equivalent, aug: i === 2, subject: 'Math' },
  }));
  const onChat = (name: string) => [name, { cluster: 'chat', name }];
  run = await platform.run({
    method: 'sci-verifier',
    models: { policy: { template: 'plain' }, ...Object.fromEntries(['a', 'b', 'c', 'teacher'].map(onChat)) },
    data: { train },
    config: {
      prompt: 'compact',
      responders: ['a', 'b', 'c'],
      labellers: ['a', 'b'],
      questions: 600,
      augmentShare: 1,
      rewrites: 1,
      teacherSamples: 1,
      sftEpochs: 1,
      sftBatchSize: 6,
      groupSize: 4,
    },
    prompts: { compact: PROMPT },
    training: { steps: 1, batchSize: 2 },
    evaluation: { datasets: { pairs: await platform.dataset('pairs', 'tasks', pairs) } },
  });
});
afterAll(() => platform?.stop());

it('builds pairs by vote, without contested ones or rewrites that the labellers reject', async () => {
  const rows = await builtRows(platform, run.id, 'pairs');
  expect(
    rows.filter(({ question }) => question === 'Q0').map(({ meta }) => [meta.candidate, meta.equivalent, meta.aug]),
  ).toEqual([
    ['\\boxed{7}', true, false],
    ['\\boxed{8}', false, false],
    ['\\boxed{7.0}', true, true],
  ]);
  expect(run.state).toMatchObject({
    'funnel/questions': 2,
    'fate/contested': 2,
    'fate/rejected': 2,
    'funnel/traces': 6,
  });
  await expectShown(platform, run);
});

it("fine-tunes on the teacher's summaries alone, then trains mixed groups", () => {
  const [sft, rl] = platform.server.updates.map(trainedText);
  expect(sft!.map(({ text }) => text).sort()).toEqual(
    [...'AAAABB'].map((letter) =>
      expect.stringMatching(new RegExp(`^Compared. Final Judgment: .boxed.${letter}.(<.*>)?$`)),
    ),
  );
  // The first batch has one mixed group and one that is all right, so a second is drawn.
  expect(run.metrics['verifier/groups/all_right']).toEqual([[1, 0.5]]);
  const tokens = 8 * 18;
  expect(
    rl!
      .map(({ text, values }) => [text.slice(0, 17), ...values.map((value) => Math.round(value * tokens * 100) / 100)])
      .sort(),
  ).toEqual([...Array(2).fill(['Final Judgment: A', -1.5]), ...Array(6).fill(['Final Judgment: B', 0.5])]);
  expect(platform.server.updates[1]!.passes[0]!.config).toMatchObject({ clip_high_threshold: 1.28 });
  const last = (name: string) => run.metrics[`eval/pairs/${name}`]!.at(-1)![1];
  expect(['accuracy', 'f1', 'by_origin/real', 'by_origin/synthetic', 'by_domain/math'].map(last)).toEqual([
    2 / 3,
    2 / 3,
    1,
    0,
    2 / 3,
  ]);
});

it("is the reward of another run and of the playground, on its checkpoint's weights and in its own prompt", async () => {
  const weights = platform.server.updates.at(-1)!.after;
  const rendered = platform.server.samples.find(({ prompt }) => prompt.includes('SAME? 7 | 8'))!.prompt;
  const [{ cluster, checkpoint, grader }] = (await platform.api.graders.trained.query()) as [any];
  platform.server.samples.length = 0;
  const { episodes } = await platform.run({
    method: 'grpo',
    models: { policy: {}, judge: { checkpoint } },
    data: { train },
    config: { grader, groupSize: 2, advantage: 'mean' },
    training: { steps: 1, batchSize: 1, loss: { kl: 0 } },
  });
  const asked = platform.server.samples.filter(({ prompt }) => prompt.includes('SAME?'));
  expect(asked.map((sample) => sample.weights)).toEqual([weights, weights]);
  expect(asked.map(({ prompt }) => prompt)).toContain(rendered);
  expect(episodes[0]!.rewards.map(({ value, explanation }) => [value, explanation.inputs.verdict])).toEqual([
    [1, 'A'],
    [0, 'B'],
  ]);
  expect(episodes[0]!.credits.map(({ advantage }) => advantage)).toEqual([0.5, -0.5]);

  const tried = await platform.api.graders.grade.mutate({
    grader,
    judge: { cluster, checkpoint },
    task: { answers: ['3'] },
    response: '3.00',
  });
  expect(tried.grade).toMatchObject({ correct: true });
  expect(platform.server.samples.at(-1)).toMatchObject({ weights, prompt: expect.stringContaining('SAME? 3 | 3.00') });
});
