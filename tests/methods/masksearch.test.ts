import { range, withChanges } from '@sparring/core';
import { builtInMethods } from '@sparring/methods';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { trainedStretches, wholeText } from '../support/searching';

let platform: TestPlatform;
let base: Record<string, any>;

const paragraph = (i) => `Vault${i} was built in ${1900 + i} by Mason${i}.`;
const vaultIn = (text) => Number(/Vault(\d+)/.exec(text)?.[1]);
const answerTo = (text) => (text.includes('[mask]') ? paragraph(vaultIn(text)) : `Mason${vaultIn(text)}`);
const answering = (text) => `<think>t</think><answer>${text}</answer>`;
const searching = (i) => `<think>t</think><search>Vault${i}</search>`;

/** Sample 0 searches and is right, 1 and 2 guess, and 3 has no thought. On odd vaults all of them search. */
function reply({ prompt, index }) {
  if (prompt.includes('Doc 1')) return answering(answerTo(prompt));
  const i = vaultIn(prompt);
  return i % 2 ? searching(i) : [searching(i), answering('Oslo'), answering('Oslo'), '<answer>Oslo</answer>'][index];
}

/** The extractor, the three roles, the judge and the grader. The observer gets every third vault wrong. */
function chat({ messages }) {
  const asked = messages.at(-1).content;
  const i = vaultIn(asked);
  if (asked.includes('"spans"')) return JSON.stringify({ spans: [`Vault${i}`, `${1900 + i}`, `Mason${i}`] });
  if (asked.startsWith('Plan')) return `<note>plan</note><search>[{"query": "Vault${i}", "intent": 1}]</search>`;
  if (asked.includes('three wordings'))
    return JSON.stringify({ queries: [`Vault${i}`, `who Vault${i}`, `when Vault${i}`] });
  if (asked.includes('latest results'))
    return `<note>t</note><answer>${i % 3 === 0 ? 'Oslo' : answerTo(asked)}</answer>`;
  const correct = !asked.includes('Oslo');
  return asked.includes('<verdict>')
    ? `<verdict>${correct ? '' : 'IN'}CORRECT</verdict>`
    : JSON.stringify({ reason: 'So.', correct });
}

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply, chat } });
  const large = { cluster: 'chat', name: 'large' };
  const vaults = range(8);
  base = {
    method: 'masksearch',
    models: { policy: {}, writer: large, judge: large },
    data: {
      corpus: await platform.dataset(
        'vaults',
        'corpus',
        vaults.map((i) => ({ title: `Vault${i}`, text: paragraph(i) })),
      ),
      train: await platform.dataset(
        'masons',
        'tasks',
        vaults.map((i) => ({ question: `Who built Vault${i}?`, answers: [`Mason${i}`] })),
      ),
    },
    config: { paragraphs: 8, maxMasks: 2, groupSize: 4, topK: 1, rampSteps: 1, sftEpochs: 1, devItems: 0 },
    training: { steps: 1, batchSize: 2 },
  };
});
afterAll(() => platform.stop());

async function run(changes) {
  const before = platform.server.updates.length;
  const result = await platform.run(withChanges(base, changes) as Record<string, unknown>);
  const updates = platform.server.updates.slice(before).map(({ modelId, passes }) => ({ modelId, ...passes[0] }));
  return { ...result, updates, playing: (game) => result.episodes.filter(({ problem }) => problem.game === game) };
}

it('builds RAMP items, and trains on them and then on questions by DAPO', async () => {
  const { updates, playing, state, metrics, run: stored } = await run({ 'config.devItems': 1 });
  expect(updates.map(({ loss, config }) => [loss, config.clip_high_threshold])).toEqual([
    ['ppo', 1.28],
    ['ppo', 1.28],
  ]);
  // Groups on odd vaults are flat, so they were replaced.
  expect(Math.max(...metrics['policy/refills'].map(([, refills]) => refills))).toBeGreaterThan(0);
  for (const [step, { data }] of updates.entries()) {
    expect(data.map((datum) => [vaultIn(wholeText(datum)) % 2, wholeText(datum).includes('[mask]')])).toEqual(
      range(4).map(() => [0, step === 0]),
    );
    const stretches = data.flatMap(trainedStretches);
    expect(stretches.map(({ text }) => text).join()).not.toContain('Doc 1');
    // Rewards are 1, 0.5, 0.5 and 0. The middle two have no advantage, and still count among the tokens.
    const tokens = stretches.flatMap(({ pulls }) => pulls).length + 4 * answering('Oslo').length;
    for (const { text, pulls } of stretches)
      expect(pulls.map((pull) => pull * tokens)).toEqual(
        pulls.map(() => expect.closeTo(text.includes('Oslo') ? -1.2247 : 1.2247, 3)),
      );
  }
  expect(metrics['policy/source_hit']).toHaveLength(1);

  expect(state.checks.map(({ phase, score }) => [phase, score])).toEqual([
    ['RAMP RL', 1],
    ['question RL', 1],
  ]);
  const vaultsOf = (game, masked) =>
    playing(game).flatMap(({ problem: { title } }) => (title.includes('[mask]') === masked ? vaultIn(title) : []));
  for (const masked of [true, false]) expect(vaultsOf('rollout', masked)).not.toContain(vaultsOf('dev', masked)[0]);

  const [episode] = playing('rollout');
  const { games } = builtInMethods.filter(({ id }) => id === 'masksearch')[0];
  const panels: any = games.rollout.panels?.(episode, { config: (stored.spec as any).config, state: null });
  expect(panels.at(-1).tabs[0].panels).toMatchObject([
    {
      steps: [
        { passages: [{ mark: { text: 'Source page' } }], verdict: { tone: 'good' } },
        { verdict: { text: 'Right' } },
      ],
    },
    {
      title: 'Masks',
      rows: expect.arrayContaining([[1, expect.any(String), { text: expect.any(String), tone: 'good' }]]),
    },
    { items: [{ value: 1 }, { value: 1 }, { value: 1 }] },
  ]);
});

it('distils a team into a teacher, and fine-tunes on all that was kept, fewest masks first', async () => {
  const { id, updates, playing, state } = await run({
    'models.teacher': {},
    'config.pretrain': 'sft',
    'config.posttrain': 'sft',
    'config.order': 'curriculum',
    'config.teacherThresholds': [4],
    'config.rampTrajectories': 8,
    'config.qaTrajectories': 2,
    'config.grader': 'judge',
  });
  const [teacher, one, two, questions] = updates.map(({ data }) => data.map(wholeText));
  expect(updates.map(({ loss, modelId }) => [loss, modelId === updates[0].modelId])).toEqual(
    [true, false, false, false].map((isTeacher) => ['cross_entropy', isTeacher]),
  );
  expect([teacher.length, one.length + two.length, questions.length]).toEqual([4, 8, 2]);
  expect([...one, ...two]).toEqual(expect.arrayContaining(teacher));
  const masksIn = (texts) => [...new Set(texts.map((text) => text.split('\n\n').at(2).split('[mask]').length - 1))];
  expect([masksIn(one), masksIn(two)]).toEqual([[1], [2]]);
  expect(updates.flatMap(({ data }) => data.map(wholeText)).join()).not.toContain('Oslo');
  expect(state.tallies[1].stage).toBe('RAMP trajectories, seed');
  expect(playing('write').some(({ outcome }) => outcome.rollout.answer === 'Oslo')).toBe(true);

  const [seed] = updates[0].data;
  const i = vaultIn(wholeText(seed));
  expect(wholeText(seed)).toContain('<information>Doc 1');
  expect(trainedStretches(seed).map(({ text }) => text)).toEqual([
    `<think>plan</think><search>{"queries":["Vault${i}","who Vault${i}","when Vault${i}"]}</search>`,
    `${answering(paragraph(i))}¶`,
  ]);
  const taught = playing('write').flatMap(({ events }) => events.filter((event: any) => event.role === 'teacher'));
  expect([...new Set(taught.map(({ model, version }: any) => `${model} ${version}`))]).toEqual(['teacher 1']);
  expect(await platform.api.runs.overview.query({ id })).toMatchObject([
    { kind: 'tree', nodes: [{ label: 'teacher' }, { label: 'policy', children: [{}, {}, { label: 'question SFT' }] }] },
    { kind: 'table', rows: { length: 4 } },
  ]);
});

it('says so when no trajectory is kept, as when the source is hidden from a rule', async () => {
  const changes = {
    'config.pretrain': 'sft',
    'config.team': 'rule',
    'config.extractor': 'rule',
    'config.excludeSource': true,
  };
  await expect(run({ ...changes, 'config.rampTrajectories': 2, 'config.refills': 1 })).rejects.toThrow(
    'None of 4 attempts',
  );
});

it('evaluates the three roles by recall', async () => {
  const { metrics } = await run({ 'config.mode': 'team', 'evaluation.datasets.all': base.data.train });
  expect(metrics['eval/all/accuracy']).toEqual([[0, 5 / 8]]);
});
