import { sum, totalReward, withChanges } from '@sparring/core';
import { builtInMethods } from '@sparring/methods';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { capitalsData, trainedStretches, wholeText } from '../support/searching';

let platform: TestPlatform;
let base: Record<string, unknown>;

const FIRST = [
  '<think>sharp</think><search>France</search>',
  '<think>sharp</think><answer>Oslo</answer>',
  'Hmm',
  '<think>sharp</think><search>towns</search>',
];
const SECOND = ['Paris', 'Oslo', 'Oslo', 'Lutetia'].map((city) => `<think>sharp</think><answer>${city}</answer>`);
const reply = ({ prompt, index }) => (prompt.includes('Doc 1') ? SECOND : FIRST)[index];

/** The step judge, which has no verdict on Lutetia, and the grader, which accepts it. */
function chat({ messages }) {
  const asked = messages.at(-1).content;
  if (asked.includes('JSON'))
    return JSON.stringify({ reason: 'So it is.', correct: /answer>(Paris|Lutetia)/.test(asked) });
  const judged = /<(?:query|answer)-\w+ [^>]*>\n(.*)\n/.exec(asked)?.[1] ?? 'thought';
  const score = { thought: '+1', France: '1', towns: '0', Paris: '+1', Oslo: '−1' }[judged];
  return score ? `<explanation>Because.</explanation><score>${score}</score>` : 'No idea.';
}

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply, chat } });
  const { corpus } = await capitalsData(platform);
  const train = await platform.dataset('one', 'tasks', [{ question: 'The capital of France?', answers: ['Paris'] }]);
  base = {
    method: 'slate',
    models: { policy: {}, judge: { cluster: 'chat', name: 'large' } },
    data: { corpus, train },
    config: { groupSize: 4, topK: 1, selection: 'best_of_k' },
    training: { steps: 1, batchSize: 1, warmupSteps: 0, loss: { kl: 0 } },
    limits: { failureShare: 0.5 },
  };
});
afterAll(() => platform.stop());

async function run(changes = {}) {
  const result = await platform.run(withChanges(base, changes) as Record<string, unknown>);
  const [episode] = result.episodes;
  const totals = (step) => [0, 1, 2, 3].map((j) => totalReward(episode.rewards, `policy/step${step}/${j}`));
  return { ...result, episode, totals, data: platform.server.updates.at(-1)?.passes.flatMap(({ data }) => data) ?? [] };
}

it('trains every candidate against its siblings, with the whole prefix masked', async () => {
  const {
    episode,
    totals,
    data,
    metrics,
    run: stored,
  } = await run({ 'evaluation.datasets.own': (base.data as any).train });
  expect([totals(1), totals(2)]).toEqual([
    [2, expect.closeTo(0.075, 9), -2, 1],
    [2.05, 0.05, 0.05, null],
  ]);
  expect(episode.rewards.find(({ value }) => value === null)?.status).toBe('judge_failed');

  // A candidate's tokens sum to its advantage over k. The one that the judge failed on is not there.
  const sent = data.map((datum) => trainedStretches(datum).map(({ text, pulls }) => [text, sum(pulls)]));
  const expected = [
    ...[1.0158, -0.1137, -1.3312, 0.429].map((advantage, j) => [j === 2 ? 'Hmm¶' : FIRST[j], advantage / 4]),
    ...[1.1547, -0.5774, -0.5774].map((advantage, j) => [SECOND[j], advantage / 3]),
  ].map(([text, pull]) => [[text, expect.closeTo(pull as number, 3)]]);
  expect(sent).toHaveLength(7);
  expect(sent).toEqual(expect.arrayContaining(expected));
  const prefix = `${FIRST[0]}\n\n<information>Doc 1(Title: France) Paris is the capital of France.</information>`;
  expect(data.map(wholeText).filter((text) => text.includes(prefix))).toHaveLength(3);

  const kinds = (kind) => episode.events.filter((event) => event.kind === kind);
  expect(kinds('tool')).toMatchObject([{ input: { query: 'France' } }]);
  // One thought a step, and three different actions.
  expect(kinds('judge')).toHaveLength(8);
  expect(metrics['judge/agrees_with_em']).toEqual([[1, 1]]);
  expect(metrics['eval/own/accuracy'].at(-1)).toEqual([1, 1]);

  const method = builtInMethods.find(({ id }) => id === 'slate');
  const panels = method?.games.rollout.panels?.(episode, { config: (stored.spec as any).config, state: null });
  expect(panels?.slice(1, 3)).toMatchObject([
    {
      kind: 'tree',
      nodes: [{ label: 'Search: France (drawn)', children: [{ tone: 'good' }, {}, {}, {}] }, {}, {}, {}],
    },
    { kind: 'steps', steps: [{ query: 'France', passages: [{ title: 'France' }] }, { generation: 'policy/step2/0' }] },
  ]);
});

it('lets a grader stand in for the answer rubric', async () => {
  const { totals } = await run({ 'config.grader': 'judge' });
  expect(totals(2)).toEqual([2.05, 0.05, 0.05, 2.05]);
});

it('sums the steps of whole trajectories, and needs no judge for exact match', async () => {
  let paths = 0;
  platform.server.options.reply = ({ prompt }) => (prompt.includes('Doc 1') ? SECOND[0] : FIRST[paths++ % 2]);
  const config = { groupSize: 2, topK: 1, sampling: 'full_trajectory' };
  const judged = await run({ config });
  expect(judged.episode.credits.map(({ reward }) => reward).sort()).toEqual([expect.closeTo(0.075, 9), 4.05, 4.05]);
  const signs = judged.data.map((datum) =>
    trainedStretches(datum).map(({ text, pulls }) => [text, Math.sign(pulls[0])]),
  );
  expect(signs).toContainEqual([
    [FIRST[0], 1],
    [SECOND[0], 1],
  ]);
  expect(signs).toContainEqual([[FIRST[1], -1]]);

  const matched = await run({ config: { ...config, reward: 'em' }, models: { policy: {} } });
  expect(matched.episode.credits.map(({ reward }) => reward).sort()).toEqual([0, 1, 1]);
});
