import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { capitalsData } from '../support/searching';
import { near, ONE_STEP, runChanged, shownSteps } from './search-steps';

let platform: TestPlatform;
let base: object;
let train: object;

const search = (sample: number, query: string) => `#${sample}</reasoning><search>${query}</search>`;
const end = (answer: string) => `</conclusion></step></think><answer>${answer}</answer>`;
const think = (conclusion: string) => `</conclusion></step><step><reasoning>So</reasoning><conclusion>${conclusion}`;

/** Sound; one faulty step of two; right but malformed; well formed but wrong; and one that only searches. */
const SCRIPTS = [
  [search(0, 'Italy'), `Rome${think('Rome')}${end('Rome')}`],
  [search(1, 'Italy'), `Rome${think('FALSEHOOD')}${end('It is Rome')}`],
  ['#2<answer>Rome</answer>'],
  [search(3, 'France'), `Paris${end('Paris')}`],
  [search(4, 'France'), `Paris</conclusion></step><step><reasoning>${search(4, 'Spain')}`],
];

/** The policy knows about France, and not about Italy. */
function reply({ prompt, index }) {
  if (prompt.includes('own knowledge')) return prompt.includes('France') ? 'Paris' : 'No idea';
  if (prompt.endsWith('</think><answer>')) return 'Rome</answer>';
  const own = /#(\d)/.exec(prompt)?.[1];
  return own ? SCRIPTS[Number(own)][1] : SCRIPTS[index][0];
}

function chat({ messages: [{ content }] }) {
  const holds = content.startsWith('Two statements') ? !content.includes('No idea') : !content.includes('FALSEHOOD');
  return `Because. <answer>${holds ? 'True' : 'False'}</answer>`;
}

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply } });
  train = await platform.dataset('italy', 'tasks', [{ question: 'The capital of Italy?', answers: ['Rome'] }]);
  base = {
    method: 'hiprag',
    models: { policy: {}, judge: { cluster: 'chat', name: 'large' } },
    data: { ...(await capitalsData(platform)), train },
    config: { groupSize: 5, topK: 1, maxTurns: 1 },
    training: ONE_STEP,
  };
});
beforeEach(() => {
  platform.server.options.chat = chat;
});
afterAll(() => platform?.stop());

it('judges only right and well-formed rollouts, and masks forced tags, passages and closed-book replies', async () => {
  const { episodes, trained, last, panelsOf } = await runChanged(platform, base);
  const [episode] = episodes;
  expect(
    episode.credits.filter(({ generation, rollout }) => generation === rollout).map(({ reward }) => reward),
  ).toEqual([1.4, 1.2, 0.8, 0.2, 0].map(near));
  const advantages = [1.1149, 0.787, 0.1312, -0.8526, -1.1805];
  expect(trained).toEqual([SCRIPTS.map((turns, i) => turns.map((text) => [text, near(advantages[i])]))]);
  expect(episode.events.filter(({ id }) => id.startsWith('closed-book'))).toHaveLength(1);
  expect(JSON.stringify(platform.server.chats)).not.toMatch(/capital|Paris/);
  expect(['over_search', 'under_search', 'judged/rollouts'].map((name) => last(`policy/${name}`))).toEqual([
    0, 0.5, 0.4,
  ]);

  expect(shownSteps(panelsOf(episode), 1)).toMatchObject([
    { query: 'Italy', passages: [{ title: 'Italy' }], verdict: { text: 'Sound' }, generation: 'policy/1' },
    { verdict: { text: 'Under-search' }, generation: 'policy/1/2' },
    { verdict: { text: 'Right' }, text: '</think><answer>It is Rome</answer>' },
  ]);
});

it.each(['model', 'rules'])('forces an answer and judges every step in an evaluation, by %s', async (judges) => {
  const evaluation = { datasets: { held: { ...train, samples: 5, temperature: 1 } } };
  const { id, last } = await runChanged(platform, base, { evaluation, 'training.steps': 0, 'config.judges': judges });
  const names = [
    'accuracy',
    'em',
    'forced_answers',
    'well_formed',
    'over_search',
    'under_search',
    'judged/search_steps',
  ];
  expect(names.map((name) => last(`eval/held/${name}`))).toEqual([0.8, 0.6, 0.2, 0.6, 0.5, 0.5, 4]);
  const [table] = await platform.api.runs.overview.query({ id });
  expect(table).toMatchObject({ rows: [['held', 0.8, 0.6, 0.5, 4, 0.5, 2]] });
});

it('takes the answer from a grader, and leaves a rollout out of the update when its step judges fail', async () => {
  platform.server.options.chat = ({ messages }) =>
    messages[1] ? JSON.stringify({ reason: 'r', correct: messages[1].content.includes('<answer>Paris') }) : 'Hmm.';
  const changes = { 'config.grader': 'judge', 'models.judge.name': 'mute', 'limits.failureShare': 1 };
  const { episodes, trained } = await runChanged(platform, base, changes);
  expect(episodes[0].rewards.filter(({ name }) => name === 'bonus')).toMatchObject([
    { generation: 'policy/3/2', status: 'judge_failed', value: null },
  ]);
  expect(trained[0].map(([[text]]) => String(text).slice(0, 2))).toEqual(['#0', '#1', '#2', '#4']);
});
