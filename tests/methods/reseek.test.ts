import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startSite } from '../../packages/tools/src/testing/loopback';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { CAPITALS, capitalsData } from '../support/searching';
import { near, ONE_STEP, runChanged, shownSteps } from './search-steps';

let platform: TestPlatform;
let base: object;

const [YES, NO] = ['<judge>Yes</judge>', '<judge> no </judge>'];
const search = (query: string) => `<search>${query}</search>`;
const ROME = '<answer>Rome</answer>';

/** Sample 0 rejects a useless search, 1 accepts one, 2 accepts one and is wrong, and 3 answers at once. */
const SCRIPTS = [
  [`0${search('France')}`, NO + search('Italy'), YES + ROME],
  [`1${search('France')}`, YES + search('Italy'), YES + ROME],
  [`2${search('Spain')}`, `${YES}<answer>${CAPITALS.Spain}</answer>`],
  [`3${ROME}`],
];
function reply({ prompt, index }) {
  const own = /(\d)<search>/.exec(prompt)?.[1];
  return SCRIPTS[Number(own ?? index)][prompt.split('Doc 1').length - 1];
}

beforeAll(async () => {
  const chat = ({ messages }) =>
    JSON.stringify({ reason: 'r', correct: messages[1].content.includes('<answer>Madrid') });
  platform = await startTestPlatform({ script: { reply, chat } });
  const train = await platform.dataset('italy', 'tasks', [{ question: 'The capital of Italy?', answers: ['Rome'] }]);
  const data = { ...(await capitalsData(platform)), train };
  base = { method: 'reseek', data, config: { groupSize: 4, topK: 1, utilityScorer: 'lexical' }, training: ONE_STEP };
});
afterAll(() => platform?.stop());

it('trains verdicts and actions with one advantage a rollout, and masks the passages', async () => {
  const { id, episodes, trained, last, panelsOf } = await runChanged(platform, base);
  expect(
    episodes[0].credits.filter(({ generation, rollout }) => generation === rollout).map(({ reward }) => reward),
  ).toEqual([1.5771, 0.6771, -0.6, 1].map(near));
  const advantages = [0.992, 0.0147, -1.372, 0.3653];
  expect(trained).toEqual([SCRIPTS.map((turns, i) => turns.map((text) => [text, near(advantages[i])]))]);
  expect(['accuracy', 'precision', 'recall', 'yes'].map((name) => last(`policy/verdict/${name}`))).toEqual([
    0.6, 0.5, 1, 0.8,
  ]);

  const steps = shownSteps(panelsOf(episodes[0]), 0);
  expect(steps.map(({ label, query, verdict }) => [label, query, verdict?.text])).toEqual([
    ['Search', 'France', 'Passages lack the answer'],
    ['Judge', undefined, 'No, as the target'],
    ['Search', 'Italy', 'Passages hold the answer'],
    ['Judge', undefined, 'Yes, as the target'],
    ['Answer', undefined, 'Right'],
  ]);
  expect(episodes[0].rewards[1]).toMatchObject({ generation: steps[1].generation, span: steps[1].span, value: 0.3 });
  expect(await platform.api.runs.overview.query({ id })).toContainEqual(
    expect.objectContaining({
      kind: 'matrix',
      values: [
        [0.4, 0.4],
        [0, 0.2],
      ],
    }),
  );
});

it('puts the whole sum on the last token under PPO', async () => {
  const { episodes, updates } = await runChanged(platform, base, {
    'config.algorithm': 'ppo',
    'config.rewardKl': 0,
    'config.gaeLambda': 1,
  });
  expect(updates.map(({ passes }) => passes[0].loss)).toEqual(['ppo', 'ppo_critic']);
  const returns = episodes[0].credits
    .filter(({ rollout }) => rollout === 'policy/0')
    .flatMap(({ critic }) => critic!.returns);
  expect(returns).toEqual(
    SCRIPTS[0]
      .join('')
      .split('')
      .map(() => near(1.5771)),
  );
});

it("takes its targets from a reranker's logits, and the answer from a grader", async () => {
  const logitOf = (text: string) => (text.includes('Rome') ? 0.9 : 0.8);
  const site = await startSite({
    '/v1/models': () => ({ data: [{ id: 'bge' }] }),
    '/v1/rerank': ({ body }) => ({
      results: body.documents.map((text, index) => ({ index, relevance_score: logitOf(text) })),
    }),
  });
  onTestFinished(site.close);
  await platform.db.prisma.cluster.create({ data: { name: 'ranker', kind: 'openai', url: `${site.url}/v1` } });
  const { episodes } = await runChanged(platform, base, {
    models: { policy: {}, judge: { cluster: 'chat', name: 'large' } },
    search: { reranker: 'ranker', rerankerLogits: true },
    'config.utilityScorer': 'reranker',
    'config.grader': 'judge',
  });
  const [{ outcome, rewards }] = episodes;
  const valuesOf = (wanted: string) => rewards.filter(({ name }) => name === wanted).map(({ value }) => value);
  expect(site.calls('/v1/rerank').map(({ body }) => [body.query, body.documents.length])).toEqual([['Rome', 3]]);
  expect(outcome.rollouts[0].scores.value).toEqual([0.69, 0.7109].map(near));
  expect(valuesOf('verdict')).toEqual([0.3, 0.3, -0.6, 0.3, -0.6]);
  expect(valuesOf('answer')).toEqual([0, 0, 1, 0]);
});
