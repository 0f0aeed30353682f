import { generationsOf, sum, topKDivergence, withChanges } from '@sparring/core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { CAPITALS, capitalsData, trainedStretches, wholeText } from '../support/searching';

let platform: TestPlatform;
let data: Awaited<ReturnType<typeof capitalsData>>;
const features = ['tokenizer', 'sparse_logprobs', 'top_k', 'ema', 'embeddings'];

const searchFor = (query) =>
  `<think>t</think><tool_call>{"name": "search", "arguments": {"query_list": ["${query}"]}}</tool_call>`;
const factOf = (country) => `${CAPITALS[country]} is the capital of ${country}.`;

/** The question on France holds its answer. Of the solvers, only the first searches, and is right. */
function reply({ prompt, index }) {
  const source = /Passage \((\w+)\)/.exec(prompt)?.[1];
  const country = source ?? /rules (\w+)\?/.exec(prompt)?.[1] ?? '';
  const right = `<answer>${CAPITALS[country]}</answer><evidence>${factOf(country)}</evidence>`;
  if (source)
    return `<think>t</think><question>${source === 'France' ? 'Is it Paris that' : 'Which city'} rules ${source}?</question>${right}`;
  if (prompt.endsWith('<answer>')) return `${prompt.includes('Evidence:') ? CAPITALS[country] : 'Oslo'}</answer>`;
  if (prompt.includes('<tool_response>\n')) return right;
  return index === 0 ? searchFor(country) : '<answer>Oslo</answer>';
}

beforeAll(async () => {
  platform = await startTestPlatform({
    script: { reply, features, chat: () => '{"reason": "It says so.", "supports": true}' },
  });
  data = await capitalsData(platform);
});
afterAll(() => platform.stop());

const config = { rounds: 1, hopMix: [1], tries: 3, prompts: 3, samplesPerPrompt: 2, groupSize: 2, topK: 1 };
const training = { steps: 1, batchSize: 3, warmupSteps: 0, loss: { normalize: 'sum' } };

async function run(spec: object, changes = {}) {
  const before = platform.server.updates.length;
  const result = await platform.run(
    withChanges({ data: { corpus: data.corpus }, config, training, ...spec }, changes) as any,
  );
  const updates = platform.server.updates.slice(before);
  return { ...result, updates, played: (game) => result.episodes.filter(({ problem }) => problem.game === game) };
}
const totals = ({ rewards }) => sum(rewards.map(({ value, weight }) => value * weight));

describe('π-Play', () => {
  const spec = { method: 'pi-play', models: { examiner: {}, student: {} } };

  it('trains the examiner by hop group, and the student with distillation from its moving average', async () => {
    const averaged: any[] = [];
    platform.server.options.intercept = ({ route, body }) => void (route === 'ema_step' && averaged.push(body));
    const { played, updates, metrics } = await run(spec, { 'config.distilTokens': 3 });
    expect(played('examine').map(totals).sort()).toEqual([0, 1.5, 1.5]);
    const [examiner, student] = updates;
    expect(examiner.passes[0].loss).toBe('importance_sampling');
    const pulls = examiner.passes[0].data
      .flatMap(trainedStretches)
      .map(({ text, pulls }) => [text.includes('Is it Paris'), pulls[0]]);
    expect(pulls.sort()).toEqual(
      [false, false, true].map((leaked) => [leaked, expect.closeTo(leaked ? -1.1547 : 0.5774, 3)]),
    );
    expect(student.modelId).not.toBe(examiner.modelId);
    expect(averaged).toEqual([expect.objectContaining({ source_model_id: student.modelId, rate: 0.05 })]);

    const [episode] = played('study');
    expect(
      played('study')
        .map(({ problem }) => problem.title)
        .join(),
    ).not.toContain('France');
    expect(episode.credits.map(({ advantage }) => advantage)).toEqual(
      [Math.SQRT1_2, Math.SQRT1_2, -Math.SQRT1_2].map((each) => expect.closeTo(each, 3)),
    );
    const pass: any = episode.events.find(({ id }) => id === 'student/0/teacher');
    const turns = generationsOf(episode).filter(({ id }) => pass.generations.includes(id));
    expect(pass.messages[0].content).toContain('<question>Which city');
    expect(turns[0].promptText).not.toMatch(/Rome|Madrid|<question>/);
    expect(pass.scores.map((row) => row.length)).toEqual(turns.map(({ tokens }) => tokens.length));

    const [datum] = student.passes[0].data;
    expect(wholeText(datum)).toContain('<tool_response>\nDoc 1');
    expect(trainedStretches(datum).map(({ text }) => text)).toEqual(turns.map(({ text }) => text));
    expect(datum.candidates?.positions.map((t) => datum.tokens[t + 1])).toEqual(turns.flatMap(({ tokens }) => tokens));
    const { student: own, teacher } = pass.top[0][0];
    expect(datum.candidates?.weights?.[0]).toEqual(
      topKDivergence(own, teacher).gradients.map((each) => expect.closeTo(-0.1 * each, 6)),
    );
    expect(metrics['teacher/kl'][0][1]).toBeGreaterThan(0);
  });

  it('distils at the sampled token where the cluster offers no more, and says so', async () => {
    const removed = features.splice(2, 2);
    const { played, run: stored, updates } = await run(spec).finally(() => features.push(...removed));
    expect(stored.approximations).toEqual([
      expect.stringContaining('sampled token'),
      expect.stringContaining("student's own weights"),
    ]);
    const [episode] = played('study');
    const pass: any = episode.events.find(({ id }) => id === 'student/0/teacher');
    const [{ logprobs }] = generationsOf(episode);
    const expected = logprobs.map((own, t) => expect.closeTo(Math.SQRT1_2 - 0.1 * (own - pass.scores[0][t]), 3));
    expect(trainedStretches(updates[1].passes[0].data[0])[0].pulls).toEqual(expected);
  });

  it('goes through its rounds, and lets its checkpoints meet', async () => {
    const changes = {
      'config.rounds': 2,
      'config.crossPlay': 2,
      'config.distil': 'sampled',
      'evaluation.datasets': { corpus: data.corpus },
    };
    const { metrics } = await run(spec, changes);
    expect(metrics['teacher/lambda']).toEqual([
      [2, expect.closeTo(0.1)],
      [4, expect.closeTo(0.03)],
    ]);
    expect(metrics['eval/corpus/cross_play/examiner_0/student_4']).toEqual([[4, expect.closeTo(1 / 3)]]);
  });
});

describe('EVE-Agent', () => {
  const spec = { method: 'eve-agent', models: { proposer: {}, solver: {} } };
  const brevity = (country) => 1 - factOf(country).length / 256;

  it("pays the proposer for the evidence's gain, and the solver for quoting it", async () => {
    const judged = {
      'config.judgeEvidence': true,
      'models.judge': { cluster: 'chat' },
      'evaluation.datasets': {
        held: await platform.dataset('held', 'tasks', [{ question: 'Which city rules Italy?', answers: ['Rome'] }]),
      },
    };
    const { played, updates, metrics } = await run(spec, { 'training.batchSize': 6, ...judged });
    const sources = played('propose').map(({ outcome }) => outcome.source.title);
    expect(new Set(sources)).toEqual(new Set(['France', 'Spain']));
    expect(played('propose').map(totals)).toEqual(
      sources.map((each) => (each === 'France' ? 0.5 : expect.closeTo(2 + 0.1 * brevity(each)))),
    );
    const texts = updates[0].passes[0].data.flatMap(trainedStretches);
    expect(texts.map(({ pulls }) => Math.sign(pulls[0]))).toEqual(sources.map((each) => (each === 'France' ? -1 : 1)));

    expect(metrics['build/rows']).toEqual([[1, 1]]);
    const [episode] = played('solve');
    expect(episode.problem.input.task.meta).toMatchObject({ evidence: factOf('Italy'), span: [0, 29], hops: 1 });
    expect(episode.credits.map(({ reward }) => reward)).toEqual([1.3, 1.3, 0]);
    const stretches = trainedStretches(updates[1].passes[0].data[0]);
    expect(stretches.map(({ text, pulls }) => [text, pulls[0]])).toEqual(
      [searchFor('Italy'), `<answer>Rome</answer><evidence>${factOf('Italy')}</evidence>¶`].map((text) => [
        text,
        expect.closeTo(Math.SQRT1_2, 3),
      ]),
    );
    expect(metrics['eval/held/joint_rate'].at(-1)).toEqual([2, 1]);
  });

  it("feeds a round's pulls back to the bandits when the next begins", async () => {
    const changes = {
      'config.selector': 'bandit',
      'config.rounds': 2,
      'config.clusters': 2,
      'config.verifier': 'logprob',
    };
    const { state, played } = await run(spec, changes);
    expect([state.arms.clusters, state.arms.kinds].map((arms) => sum(arms.map(({ pulls }) => pulls)))).toEqual([
      2 + 3,
      5 + 3,
    ]);
    expect(sum(Object.values(state.uses))).toBe(6);
    expect(
      played('propose').flatMap(({ events }) => events.filter(({ kind }) => kind === 'logprobs')).length,
    ).toBeGreaterThan(0);
  });
});
