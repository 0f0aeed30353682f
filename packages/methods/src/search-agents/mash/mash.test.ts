import { type Context, type GenerateRequest, range } from '@sparring/core';
import { expect, it } from 'vitest';
import { asHit, standardized } from '../../shared/search';
import { playFake } from '../../shared/testing/fake-context';
import { mash } from '.';
import { type MashConfig, mashConfig, type Penalty } from './config';
import { abstentionMetrics, type MashEpisode, searchModeMetrics } from './metrics';
import { requestsOf } from './play';
import { knownOf } from './probe';
import { messagesOf } from './prompts';
import { questionId } from './question-id';
import { helpFactor } from './rewards';
import { advance, type MashState } from './state';
import { usable, type WriterOutcome, writtenRow } from './writer';

const defaults = mashConfig.parse({});
const task = { question: 'Where?', answers: ['Rome'] };
const fresh: MashState = { tally: {}, known: {}, fewest: {} };
const close = (values: number[]) => values.map((value) => expect.closeTo(value, 3));
const factors = (penalty: Penalty, n: number, ms: number[], decay = 0.8) =>
  ms.map((m) => helpFactor(penalty, m, n, { ...defaults, decay }).value);

it('discounts by the cosine, the sine or a power', () => {
  expect(factors('otc', 0, range(7))).toEqual(close([1, 0.901, 0.766, 0.6549, 0.5681, 0.5, 0.4457]));
  expect(factors('otc', 1, [1, 2, 3, 4, 5])).toEqual(close([1, 0.866, Math.SQRT1_2, 0.5878, 0.5]));
  expect(factors('otc', 2, [2, 3, 4, 5])).toEqual(close([1, 0.9511, 0.866, 0.7818]));
  expect(factors('exp', 0, range(4))).toEqual(close([1, 0.8, 0.64, 0.512]));
  expect(factors('exp', 1, [1, 2, 3, 4], 0.5)).toEqual([1, 0.5, 0.25, 0.125]);
});

const tool = (() =>
  async ({ input }: { input: { query: string } }) =>
    input.query === 'outage'
      ? { ok: false, error: 'down' }
      : { ok: true, value: { hits: [asHit({ title: 'T', text: 'p' })] } }) as Context['tool'];

async function played(scripts: string[][], config: Partial<MashConfig> = {}, { state = fresh, game = 'rollout' } = {}) {
  const reply = ({ id }: GenerateRequest) => {
    const [, sample, turn = 1] = id.split('/').map(Number);
    return scripts[sample!]![turn - 1]!;
  };
  const problem = { game, key: 'k', title: '', input: { task, samples: scripts.length, temperature: 1 } };
  const episode = (await playFake(mash, problem, { config, state, tool, reply })) as MashEpisode;
  const rewards = episode.rewards.map(({ value }) => value);
  return { episode, rewards, advantages: standardized(rewards).map((each) => each?.advantage), ...episode.outcome };
}

const SEARCH = '<search>q</search>';
const right = (m: number) => [...range(m).map(() => SEARCH), '<answer>Rome</answer>'];
const wrong = (m: number) => [...range(m).map(() => SEARCH), '<answer>Oslo</answer>'];

it.each([
  ['otc', [1, 0.901, 0.766, 0], [0.7328, 0.5151, 0.2184, -1.4663]],
  ['otc_strict', [1, 0, 0, 0], [1.5, -0.5, -0.5, -0.5]],
  ['exp', [1, 0.8, 0.64, 0], [0.9017, 0.4393, 0.0694, -1.4104]],
] as const)('pays a group in which no search was needed, under %s', async (penalty, rewards, advantages) => {
  expect(await played([right(0), right(1), right(2), wrong(0)], { penalty })).toMatchObject({
    rewards: close([...rewards]),
    advantages: close([...advantages]),
  });
});

const ONE_NEEDED = [right(1), right(2), wrong(1), wrong(0)];

it('takes n from the right rollouts alone', async () => {
  expect(await played(ONE_NEEDED)).toMatchObject({
    rewards: close([1, 0.866, 0, 0]),
    advantages: close([0.9853, 0.7379, -0.8616, -0.8616]),
  });
  expect((await played([['<search>outage</search>'], right(2)])).rewards).toEqual([null, 1]);
});

it('remembers n only under history', async () => {
  const config = { ...defaults, minScope: 'history' as const };
  const view = { config, state: fresh, step: 1, stage: { kind: 'rl' as const, name: 'training', steps: 1 } };
  const state = advance([(await played([right(0)])).episode, (await played([right(2)])).episode], view);
  expect(state.fewest).toEqual({ [questionId(task)]: 0 });
  expect(await played(ONE_NEEDED, config, { state })).toMatchObject({
    rewards: [0, 0, 0, 0],
    advantages: [0, 0, 0, 0],
  });
  const advantages = close([1.0456, 0.6654, -0.8555, -0.8555]);
  expect([
    await played(ONE_NEEDED, { penalty: 'exp' }, { state }),
    await played(ONE_NEEDED, { ...config, penalty: 'exp' }, { state }),
  ]).toMatchObject([
    { rewards: close([1, 0.8, 0, 0]), advantages },
    { rewards: close([0.8, 0.64, 0, 0]), advantages },
  ]);
});

it('measures both modes from the same samples', () => {
  // biome-ignore format: a table
  const rows = [[1, 0, 1], [1, 0, 1], [1, 2, 1], [0, 0, 0], [1, 1, 0], [0, 3, 0], [1, 1, 0], [1, 0, 0.5]] as const;
  const samples = rows.map(([ok, searches, known], question) => ({
    ...{ question, searches, known },
    ...{ correct: ok === 1, exact: ok === 1, abstained: searches > 0 },
  }));
  expect(searchModeMetrics(samples)).toMatchObject({
    accuracy: 0.75,
    searches: 0.875,
    productivity: expect.closeTo(0.5417, 3),
  });
  expect(abstentionMetrics(samples)).toMatchObject({
    'abstention/accuracy': 0.375,
    'abstention/precision': 0.75,
    'abstention/at_known/0': 0.75,
    'abstention/at_known/1': 1 / 3,
    'abstention/delta': expect.closeTo(0.4167, 3),
  });
  expect(abstentionMetrics(samples.slice(4, 7))).toMatchObject({
    'abstention/precision': null,
    'abstention/delta': null,
  });
});

it('counts refused and empty searches, lets a stray tag spend a turn, and sends no reminder', async () => {
  const scripts = [right(2), ['<search> </search>', ...right(0)], ['so</answer>', ...right(0)], ['Hmm'], right(3)];
  const { rollouts } = await played(scripts, { maxTurns: 1 });
  expect(rollouts.map((each) => [requestsOf(each), each.ending])).toEqual([
    [2, 'answered'],
    [1, 'answered'],
    [0, 'answered'],
    [0, 'invalid'],
    [3, 'turn_limit'],
  ]);
  expect(rollouts[0]?.steps.map(({ observation }) => observation?.trim())).toEqual([
    '<document>T: p</document>',
    '<warning>SEARCH LIMIT REACHED</warning>',
    undefined,
  ]);
  expect(rollouts[1]?.steps[0]?.hits).toEqual([]);
});

it('ends at the first request when the tool is taken away', async () => {
  const { rewards, rollouts } = await played(
    [right(0), right(1)],
    { evaluationMode: 'abstention' },
    { game: 'answer' },
  );
  expect([rewards, rollouts[1]?.steps.map(({ hits }) => hits)]).toEqual([[1, 0], [undefined]]);
});

it('has the oracle hand over the answer', async () => {
  const { rollouts } = await played([['<help>Please</help>', ...right(0)]], { helpSource: 'oracle' });
  expect(rollouts[0]?.steps[0]?.observation).toContain('<helper_answer>Rome</helper_answer>');
});

it('pays +1, 0 or −1 under the ternary reward', async () => {
  const scripts = [right(0), ['<answer>Sorry, I don’t know.</answer>'], wrong(0), [SEARCH]];
  expect((await played(scripts, { approach: 'ternary' })).rewards).toEqual([1, 0, -1, -1]);
});

it.each([2, 3])('shows %i abstaining examples of five', (abstainingShots) => {
  const config = { ...defaults, approach: 'prompting' as const, abstainingShots };
  const [{ content }] = messagesOf({ config, prompt: (_, values) => String(values?.examples) }, task) as [
    { content: string },
  ];
  expect([content.match(/<answer>/g)?.length, content.match(/don't know/g)?.length]).toEqual([5, abstainingShots]);
});

it("reads an earlier run's probe from the rows", () => {
  expect([0.3, 7, '1'].map((known) => knownOf({ ...task, meta: { known } }, fresh))).toEqual([
    0.3,
    undefined,
    undefined,
  ]);
});

it("discards a writer's continuations that break the tags, unless all do", () => {
  const contents = (...texts: string[]) =>
    usable(
      texts.map((text) => ({ text })),
      'think',
    ).map(({ content }) => content);
  expect(contents('open', 'a <search>b</think>', ' good </think>')).toEqual(['good']);
  expect(contents('open', 'a <search>b</think>')).toEqual(['open', 'a']);
});

it('keeps the shortest answer when none is right, and none that the judge failed on', async () => {
  const input = { task, searches: 0 };
  const judge = (async ({ parent }) =>
    parent?.startsWith('writer/2')
      ? { ok: false, error: 'down' }
      : { ok: true, value: { answer: 'x', agreement: 0.7 } }) as Context['judge'];
  const reply = ({ id }: GenerateRequest) =>
    id.includes('think') ? 't</think>' : `${['Stockholm', 'Oslo', 'X'][Number(id.split('/')[1])]}</answer>`;
  const config = { writerTrajectories: 3, writerCandidates: 1 };
  const { outcome } = await playFake(mash, { game: 'write', key: 'k', title: '', input }, { config, judge, reply });
  expect(writtenRow(input, outcome as WriterOutcome)).toMatchObject([
    { messages: [{ role: 'user' }, { content: '<think>t</think><answer>Oslo</answer>' }], meta: { correct: false } },
  ]);
});
