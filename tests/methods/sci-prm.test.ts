import { readFileSync } from 'node:fs';
import { range, selectRows, sum } from '@sparring/core';
import { openDataset } from '@sparring/data';
import type { ChatRecord, ReplyRequest } from '@sparring/models/scripted';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { hasSharedData, sharedData } from '../support/public-data';
import { builtRows, expectShown, trainedText } from './sci-verifier.support';

const thought = (reasoning: string) => JSON.stringify({ reasoning });
const CALL = JSON.stringify({
  reasoning: 'run',
  tool_type: 'python_code',
  tool_details: 'print(6 * 7)',
  tool_output: 'FORGED',
});
const FINAL = '{"final_result": "42"}';
const lastStep = (prompt: string) => prompt.slice(prompt.lastIndexOf('CHECK'));

/** The generator runs code, cites a paper that does not exist, and slips. The critic sees only the slip. */
function chat({ messages }: ChatRecord): string {
  if (messages[0]!.content.startsWith('Label each'))
    return JSON.stringify({
      step_evaluations: [1, 2, 3].map((step_id) => ({ step_id, reason: `r${step_id}`, is_correct: step_id < 3 })),
    });
  return messages.length === 1 ? CALL + thought('too early') : thought('See 10.1000/none') + thought('slip') + FINAL;
}

/** The judge finds slips, except in the second sample of a group. The policy's second solution has one. */
function reply({ prompt, index }: ReplyRequest): string {
  if (prompt.includes('SOLVE'))
    return `${thought('good')}${thought(index === 1 ? 'slip' : 'fine')}{"final_result": "0"}`;
  if (prompt.includes('Findings:')) return '{"status": "Hallucinated"}';
  return lastStep(prompt).includes('slip') !== (index === 1) ? 'Invalid' : 'Valid';
}

const prompts = { judgeFirst: 'CHECK {{question}} {{step}}', judgeNext: '{{output}}CHECK {{step}}' };
let platform: TestPlatform;
let train: { dataset: string };
let checkpoint: string;
let weights: string;

beforeAll(async () => {
  platform = await startTestPlatform({ script: { chat, reply } });
  train = await platform.dataset('products', 'tasks', [{ question: 'Q', answers: ['42'] }]);
});
beforeEach(() => {
  platform.server.updates.length = 0;
  platform.server.samples.length = 0;
});
afterAll(() => platform?.stop());

it('labels steps by execution, citation and critic, and fine-tunes on verdicts that never saw their own output', async () => {
  const run = await platform.run({
    method: 'sci-prm',
    models: { policy: {}, judge: {}, teacher: { cluster: 'chat' } },
    data: { train, corpus: await platform.dataset('papers', 'corpus', [{ title: 'Tides', text: 'The moon.' }]) },
    config: { stages: ['sft'], questions: 1, sftBatchSize: 2 },
    prompts,
  });
  const [row] = await builtRows(platform, run.id, 'labelled');
  expect(row.meta.steps.map((step: any) => step.tool_output)).toEqual(['42', undefined, undefined]);
  expect(row.meta.step_labels.map(({ valid, origin }: any) => [valid, origin])).toEqual([
    [true, 'critic'],
    [false, 'DOI (Fake_DOI)'],
    [false, 'critic'],
  ]);
  const [{ messages }] = await builtRows(platform, run.id, 'chats');
  expect([messages[0].content, messages[2].content]).toEqual([
    'CHECK Q run\n```python\nprint(6 * 7)\n```',
    'Output: 42\n\nCHECK See 10.1000/none',
  ]);
  expect(
    trainedText(platform.server.updates[0]!)
      .map(({ text }) => text.replace(/<\|.*/, ''))
      .sort(),
  ).toEqual([
    '<think>10.1000/none is not registered.</think>\nInvalid',
    '<think>r1</think>\nValid',
    '<think>r3</think>\nInvalid',
    '{"analysis":"10.1000/none is not registered.","status":"Hallucinated"}',
  ]);
  await expectShown(platform, run);
});

it('trains the judge on single steps after their gold history, and measures it after its own', async () => {
  const row = {
    question: 'Q',
    answers: [],
    meta: { steps: ['good', 'slip', 'good'], step_labels: [false, false, true] },
  };
  const steps = await platform.dataset('steps', 'tasks', [row]);
  const run = await platform.run({
    method: 'sci-prm',
    models: { policy: {}, judge: {} },
    data: { train: steps },
    config: { stages: ['rl'], labeller: 'given', tools: [], questions: 1, groupSize: 2 },
    prompts,
    training: { steps: 1, batchSize: 3, loss: { kl: 0 } },
    evaluation: { datasets: { steps } },
  });
  const tokens = 3 * ('Valid'.length + 'Invalid'.length + 2);
  expect(
    trainedText(platform.server.updates[0]!)
      .map(({ text, values }) => `${/\w+/.exec(text)} ${values.map((value) => (value * tokens).toFixed(3))}`)
      .sort(),
  ).toEqual(['Invalid -0.707', 'Invalid 0.707', 'Invalid 0.707', 'Valid -0.707', 'Valid -0.707', 'Valid 0.707']);
  const history = (temperature: number) =>
    platform.server.samples
      .find((sample) => sample.temperature === temperature && lastStep(sample.prompt).includes('slip'))!
      .prompt.match(/Valid|Invalid/g);
  expect([history(1), history(0)]).toEqual([['Invalid'], ['Valid']]);
  expect(run.metrics['eval/steps/step/f1']!.at(-1)![1]).toBe(2 / 3);
  await expectShown(platform, run);
  weights = platform.server.updates[0]!.after;
  checkpoint = (await platform.api.graders.trained.query())[0]!.checkpoint;
});

it('gives a policy credit by step from the frozen checkpoint, and selects with it', async () => {
  const run = await platform.run({
    method: 'sci-prm',
    models: { policy: {}, judge: { checkpoint } },
    data: { train },
    config: { stages: ['policy'], tools: [], groupSize: 2, candidates: 2, credit: 'per-step', softScores: false },
    prompts: { solve: 'SOLVE {{question}}' },
    training: { steps: 1, batchSize: 1, loss: { kl: 0, normalize: 'sum' } },
    evaluation: { datasets: { products: train } },
  });
  // Both answers are wrong, so only the steps' tokens have an advantage: 0.5 × z of [1, 1, 1, 0].
  expect(trainedText(platform.server.updates[0]!).sort((a, b) => a.text.localeCompare(b.text))).toEqual([
    { text: thought('good') + thought('fine'), values: [expect.closeTo(0.25, 4)] },
    { text: thought('good') + thought('slip'), values: [expect.closeTo(0.25, 4), expect.closeTo(-0.75, 4)] },
  ]);
  expect(
    new Set(
      platform.server.samples
        .filter(({ prompt }) => !prompt.includes('SOLVE'))
        .map((each) => `${each.weights} ${each.prompt.includes('CHECK')}`),
    ),
  ).toEqual(new Set([`${weights} true`]));
  expect(run.evaluations[0]!.outcome.chosen).toBe('policy/0');
  expect(run.metrics['eval/products/best_of/prm/2']).toHaveLength(2);
  await expectShown(platform, run);
});

it('serves as a grader whose step scores are the odds of the two verdicts', async () => {
  const request = {
    grader: 'process',
    judge: { cluster: 'local', checkpoint },
    task: { question: 'New' },
    response: 'good',
  } as const;
  const { grade } = await platform.api.graders.grade.mutate(request);
  expect(
    platform.server.samples
      .filter((each) => each.promptLogprobs)
      .map(({ prompt }) => /\w+$/.exec(prompt)![0])
      .sort(),
  ).toEqual(['Invalid', 'Valid']);
  expect(grade.score).toBeGreaterThan(0);
  expect(grade.score).toBeLessThan(1);
});

it.skipIf(!hasSharedData)('measures step F1 on ProcessBench', async () => {
  const path = sharedData('processbench-gsm8k.json');
  const rows = [];
  for await (const row of (await openDataset(path)).rows) rows.push(row);
  const part = { part: 'all', testShare: 0.1, splitSeed: 0, limit: 24 } as const;
  const raw: { steps: string[]; label: number }[] = JSON.parse(readFileSync(path, 'utf8'));
  const labelled = selectRows(raw.length, part).flatMap((i) => {
    const { steps, label } = raw[i]!;
    return range(label < 0 ? steps.length : label + 1).map((t) => ({
      valid: t !== label,
      passed: !steps[t]!.includes('5'),
    }));
  });
  const count = (valid: boolean, passed: boolean) =>
    sum(labelled.map((step) => Number(step.valid === valid && step.passed === passed)));
  platform.server.options.chat = ({ messages }) => (messages.at(-1)!.content.includes('5') ? 'Invalid' : 'Valid');
  const { metrics } = await platform.run({
    method: 'sci-prm',
    models: { policy: { cluster: 'chat' }, judge: { cluster: 'chat' } },
    config: { stages: [], tools: [] },
    prompts: { judgeFirst: '{{step}}', judgeNext: '{{step}}' },
    training: { steps: 0 },
    evaluation: { datasets: { bench: { ...(await platform.dataset('bench', 'tasks', rows)), ...part } } },
  });
  const [tp, fp, fn] = [count(true, true), count(false, true), count(true, false)];
  expect(Math.min(tp, fp, fn)).toBeGreaterThan(0);
  expect(metrics['eval/bench/step/count']![0]![1]).toBe(labelled.length);
  expect(metrics['eval/bench/step/f1']![0]![1]).toBeCloseTo((2 * tp) / (2 * tp + fp + fn), 6);
});
