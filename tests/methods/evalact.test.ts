import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { capitalsData, wholeText } from '../support/searching';
import { near, ONE_STEP, runChanged, shownSteps } from './search-steps';

let platform: TestPlatform;
let base: object;

const call = (name: string, given: object) => `<tool_call>${JSON.stringify({ name, arguments: given })}</tool_call>`;
const search = (sample: number, query: string) => `<think>#${sample}</think>${call('search', { query })}`;
const rate = (score: number) => call('evaluate', { evaluation: 'So-so.', score });
const answer = (text: string) => `<think>t</think><answer>${text}</answer>`;
const twoSearches = (sample: number) => [search(sample, 'France'), rate(5), search(sample, 'Italy'), rate(10)];

/** Right; wrong; and right, but with a search that it never rated. */
const SCRIPTS = [
  [...twoSearches(0), answer('Rome')],
  [...twoSearches(1), answer('Paris')],
  [search(2, 'Italy'), answer('Rome')],
];
const TAUGHT = [search(9, 'Italy'), rate(9), answer('Rome')];

function reply({ prompt, index }) {
  return SCRIPTS[Number(/#(\d)/.exec(prompt)?.[1] ?? index)][prompt.split('\n<tool_response>').length - 1];
}

/** The teacher gives every question the same answer. */
function chat({ model, messages }) {
  if (model === 'judge') return JSON.stringify({ reason: 'r', correct: messages[1].content.includes('<answer>Paris') });
  return TAUGHT[(messages.length - 1) / 2];
}

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply, chat } });
  const train = await platform.dataset('italy', 'tasks', [{ question: 'The capital of Italy?', answers: ['Rome'] }]);
  base = {
    method: 'evalact',
    models: { policy: {}, teacher: { cluster: 'chat', name: 'large' } },
    data: { ...(await capitalsData(platform)), train },
    config: { groupSize: 3, topK: 1, teacherQuestions: 600, sftEpochs: 1 },
    training: ONE_STEP,
  };
});
afterAll(() => platform?.stop());

it("fine-tunes on the teacher's rollout, and then scales each segment's advantage, with tool replies masked", async () => {
  const { id, episodes, trained, updates, last, panelsOf } = await runChanged(platform, base);
  const [sft, rl] = trained;
  expect(sft.map((stretches) => stretches.map(([text]) => text))).toEqual([[TAUGHT[0], TAUGHT[1], `${TAUGHT[2]}¶`]]);
  expect(wholeText(updates[0].passes[0].data[0])).toMatch(/Rome is the capital of Italy.*Score 9, high/s);
  expect(platform.server.chats.at(-1)?.messages[1].content).toBe(TAUGHT[0]);
  expect(updates.map(({ adam }) => adam.learningRate)).toEqual([1e-4, 1e-5]);

  const scaled = (advantage: number) => [0.7, 0.7, 1.5, 1.5, 1].map((multiplier) => advantage * multiplier);
  const advantages = [scaled(1.1547), scaled(-0.5774), [-0.5774, -0.5774]];
  expect(rl).toEqual(SCRIPTS.map((turns, i) => turns.map((text, turn) => [text, near(advantages[i][turn])])));
  expect(['reward', 'f1', 'gate/failed/unevaluated', 'pcar/idle'].map((name) => last(`policy/${name}`))).toEqual([
    1 / 3,
    2 / 3,
    1 / 3,
    1 / 3,
  ]);

  const panels = panelsOf(episodes[1]);
  expect(shownSteps(panels, 0).map(({ label, verdict }) => `${label}: ${verdict?.text}`)).toEqual([
    'Segment 1: Search: Passages lack the answer',
    'Segment 1: Evaluate: Rated 5: medium',
    'Segment 2: Search: Passages hold the answer',
    'Segment 2: Evaluate: Rated 10: high',
    'Answer: Right',
  ]);
  expect(shownSteps(panels, 2)[1].verdict?.text).toMatch(/^Fails the gate/);
  const calibration = (await platform.api.runs.overview.query({ id })).at(-1);
  expect(calibration).toMatchObject({
    rows: [
      ['low', 0, null, null, null],
      ['medium', 0.5, 0, 0.5, 0],
      ['high', 0.5, 1, 0.5, 1],
    ],
  });
});

it('lets a grader judge the answer', async () => {
  const changes = {
    'models.judge': { cluster: 'chat', name: 'judge' },
    'config.grader': 'judge',
    'config.sftWarmup': 'none',
  };
  const { episodes } = await runChanged(platform, base, changes);
  expect(episodes[0].rewards.map(({ value }) => value)).toEqual([0, 1, 0]);
});

it("stops with the cause when none of the teacher's rollouts can be used", async () => {
  const train = await platform.dataset('spain', 'tasks', [{ question: 'The capital of Spain?', answers: ['Madrid'] }]);
  await expect(runChanged(platform, base, { 'data.train': train })).rejects.toThrow(/Use a stronger teacher/);
});
