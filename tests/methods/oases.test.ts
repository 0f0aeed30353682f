import { generationsOf, whiten, withChanges } from '@sparring/core';
import { builtInMethods } from '@sparring/methods';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { capitalsData, trainedStretches, wholeText } from '../support/searching';

let platform: TestPlatform;
let base: Record<string, unknown>;
const features = ['tokenizer', 'sparse_logprobs', 'critic'];

const SEARCH = '<think>t</think><search>France</search>';
const ANSWER = '<think>t</think><answer>Paris city</answer>';
const [GUESS, READ] = ['<eval>Oslo</eval>', '<eval>Paris</eval>'];

function reply({ prompt }) {
  if (prompt.endsWith('<think></think>')) return prompt.includes('Doc 1') ? READ : GUESS;
  return prompt.includes('Doc 1') ? ANSWER : SEARCH;
}

function chat({ messages }) {
  const asked = messages.at(-1).content;
  return asked.includes('JSON') ? JSON.stringify({ reason: 'So it is.', correct: !asked.includes('Oslo') }) : GUESS;
}

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply, chat, features } });
  const { corpus } = await capitalsData(platform);
  const train = await platform.dataset('one', 'tasks', [{ question: 'The capital of France?', answers: ['Paris'] }]);
  base = {
    method: 'oases',
    data: { corpus, train },
    config: { topK: 1 },
    training: { steps: 1, batchSize: 1, loss: { normalize: 'sum' } },
  };
});
afterAll(() => platform.stop());

async function run(changes = {}) {
  const before = platform.server.updates.length;
  const result = await platform.run(withChanges(base, changes) as Record<string, unknown>);
  const [policy, critic] = platform.server.updates.slice(before).map(({ passes }) => passes[0]);
  const [episode] = result.episodes;
  const pulls = new Map(policy.data.flatMap(trainedStretches).map(({ text, pulls }) => [text, pulls]));
  return { ...result, episode, policy, critic, pulls, paid: episode.rewards.map(({ name, value }) => [name, value]) };
}

const TRAINED = [SEARCH, ANSWER, `${GUESS}¶`, `${READ}¶`];
/** F1 is 2/3, and the search earns half of the probes' rise from 0 to 1. */
const RETURNS = [0.5 + 2 / 3, 2 / 3, 0, 1].map((value, i) => [...TRAINED[i]].map(() => value));
const close = (values) => values.map((value) => expect.closeTo(value, 4));

it('trains the search and its probes in one batch, by GAE on a value model', async () => {
  const { episode, paid, policy, critic, pulls, metrics, run: stored } = await run();
  expect(paid).toEqual([
    ['process', 0.5],
    ['answer', 2 / 3],
    ['probe', 0],
    ['probe', 1],
  ]);
  expect([policy.data.length, critic.loss, stored.approximations]).toEqual([3, 'ppo_critic', []]);
  expect([...pulls.keys()].sort()).toEqual([...TRAINED].sort());
  expect(policy.data.map(wholeText).filter((text) => text.includes('<result>Doc 1'))).toHaveLength(2);

  const ofCritic = (key) => {
    const stretches = critic.data.flatMap((datum) => {
      const kept = datum[key].filter((_, t) => datum.weights?.[t]);
      return trainedStretches(datum).map(({ text }) => [text, kept.splice(0, text.length)]);
    });
    return TRAINED.flatMap((text) => Object.fromEntries(stretches)[text]);
  };
  expect(ofCritic('returns')).toEqual(close(RETURNS.flat()));
  const values = ofCritic('values');
  expect(new Set(values).size).toBeGreaterThan(10);
  expect(TRAINED.flatMap((text) => pulls.get(text))).toEqual(
    close(whiten(RETURNS.flat().map((each, t) => each - values[t]))),
  );
  expect(metrics['policy/process/search_1/positive']).toEqual([[1, 1]]);
  expect(metrics['evaluator/outcome_gap'][0][1]).toBeCloseTo(-1 / 3, 9);

  const { games } = builtInMethods.filter(({ id }) => id === 'oases')[0];
  const panels: any = games.rollout.panels?.(episode, { config: (stored.spec as any).config, state: null });
  expect(panels.at(-1).tabs[0].panels).toMatchObject([
    { steps: [{ query: 'France', facts: [{ value: { text: '0.00 → 1.00' } }] }, { label: 'Answer' }] },
    { steps: [{ text: 'Oslo' }, { text: 'Paris', generation: 'policy/0/probe1/0' }] },
    { kind: 'plot' },
  ]);
});

it('falls back to the return to go on a cluster with no value model, and says so', async () => {
  features.pop();
  const { pulls, critic, run: stored } = await run().finally(() => features.push('critic'));
  expect(stored.approximations).toEqual(['The return to go stands in for GAE, since the cluster has no value model']);
  expect(critic).toBeUndefined();
  const apart = [...whiten(RETURNS.slice(0, 2).flat()), ...whiten(RETURNS.slice(2).flat())];
  expect(TRAINED.flatMap((text) => pulls.get(text))).toEqual(close(apart));
});

it('takes untrained probes from a chat endpoint, and has a grader score them and the answer', async () => {
  const large = { cluster: 'chat', name: 'large' };
  const { episode, paid, pulls } = await run({
    models: { policy: {}, evaluator: large, judge: large },
    'config.evaluator': 'frozen',
    'config.grader': 'judge',
  });
  expect(paid.map(([, value]) => value)).toEqual([0, 1, 0, 0]);
  expect(generationsOf(episode).filter(({ model }) => model === 'evaluator')).toHaveLength(2);
  expect(episode.events.filter(({ kind }) => kind === 'judge')).toHaveLength(3);
  expect([...pulls.keys()]).toEqual([SEARCH, ANSWER]);
});
