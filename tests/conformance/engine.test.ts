import { generationsOf, replyOf, withChanges } from '@sparring/core';
import { codecOf } from '@sparring/models/scripted';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { familyOf, filesOf, servingFamilies, written } from '../support/families';
import { startTestPlatform, type TestPlatform, until } from '../support/platform';
import { hasSharedData } from '../support/public-data';

let platform: TestPlatform;
let sums: { dataset: string };

const spec = (name: string, changes: Record<string, unknown> = {}) =>
  withChanges(
    {
      method: 'grpo',
      models: { policy: { name } },
      data: { train: sums },
      config: { groupSize: 2 },
      training: { steps: 1, batchSize: 1 },
    },
    changes,
  ) as Record<string, unknown>;
const sampled = () => platform.server.samples.filter(({ promptLogprobs }) => !promptLogprobs);
const thinkingFor = (name: string, sentences: number) => {
  platform.server.options.reply = ({ prompt }) =>
    written(familyOf(name), prompt, { thought: 'Let me check that. '.repeat(sentences), reply: '\\boxed{4}' });
};

async function preflight(given: Record<string, unknown>) {
  const { id } = await platform.api.experiments.preflight.mutate({ spec: given });
  return (await until(async () => (await platform.api.jobs.preflight.query({ id })).result, 'the pre-flight')).checks;
}

describe.skipIf(!hasSharedData)('through the engine', () => {
  beforeAll(async () => {
    platform = await startTestPlatform({ script: { ...servingFamilies } });
    sums = await platform.dataset('sum', 'tasks', [{ question: 'What is 2 + 2?', answers: ['4'] }]);
  });
  beforeEach(() => {
    Object.assign(platform.server.options, { features: undefined, chat: undefined });
    platform.server.samples.length = 0;
  });
  afterAll(() => platform?.stop());

  describe('stop strings', () => {
    const TURN = 'Not <answer>5</answer>, I think.\n</think>\n\n<answer>4</answer>';
    const stopping = () => spec('qwen3.5', { 'config.stop': ['</answer>'] });
    beforeEach(() => {
      const whole = `${TURN} And more, and more.`;
      platform.server.options.reply = ({ prompt }) => whole.slice(prompt.split('<think>\n').at(-1)!.length);
    });

    it.each([
      ['ids alone', [], 1],
      ['strings beside ids', ['stop_strings'], 3],
    ])('do not end a thought on a server that takes %s, and the sampled ids are trained', async (_, more, requests) => {
      platform.server.options.features = ['tokenizer', ...more];
      const { episodes } = await platform.run(stopping());
      const [generation] = generationsOf(episodes[0]!);
      expect([generation!.text, generation!.stop]).toEqual([`<think>\n${TURN}`, 'stop']);
      expect(codecOf(filesOf(familyOf('qwen3.5'))).decode(generation!.tokens)).toBe(TURN);
      expect(generation!.logprobs).toHaveLength(generation!.tokens.length);
      expect(episodes[0]!.rewards.map(({ value }) => value)).toEqual([1, 1]);
      expect(sampled().map(({ stop }) => stop)).toEqual(Array(requests).fill([151_645, 151_643]));
    });
  });

  it('raises a default limit for a model that thinks, and neither a chosen one nor that of another model', async () => {
    const limitOf = async (name: string, changes = {}) => {
      thinkingFor(name, 400);
      const { run, episodes } = await platform.run(spec(name, changes));
      return [(run.spec as any).config.maxTokens, episodes[0]!.rewards[0]!.status];
    };
    expect(await limitOf('qwen3')).toEqual([16_384, 'ok']);
    expect(await limitOf('qwen3', { 'config.maxTokens': 1024 })).toEqual([1024, 'truncated']);
    expect(await limitOf('qwen3-instruct-2507')).toEqual([1024, 'ok']);
    expect(await limitOf('qwen3-off', { 'models.policy.thinking': false })).toEqual([1024, 'ok']);
  });

  it("sends an evaluation's topP before the model's, and asks for one greedy sample at a time", async () => {
    thinkingFor('qwen3', 1);
    const held = { ...sums, samples: 3, topP: 0.9 };
    const { evaluations } = await platform.run(
      spec('qwen3', { 'models.policy.topK': 20, evaluation: { datasets: { held } } }),
    );
    expect(evaluations[0]!.rewards).toHaveLength(3);
    const asked = new Set(
      sampled().map(({ temperature, count, topP, topK }) => [temperature, count, topP, topK].join()),
    );
    expect([...asked].sort()).toEqual(['0,1,0.9,20', '1,2,1,20']);
  });

  it("keeps a chat endpoint's thought apart from its reply", async () => {
    platform.server.options.chat = () => ({ reasoning: 'Maybe \\boxed{4}.', text: '\\boxed{5}' });
    const { evaluations } = await platform.run(
      spec('starter', {
        'models.policy.cluster': 'chat',
        'training.steps': 0,
        evaluation: { datasets: { held: sums } },
      }),
    );
    expect(replyOf(generationsOf(evaluations[0]!)[0]!)).toMatchObject({
      thought: 'Maybe \\boxed{4}.',
      visible: '\\boxed{5}',
    });
    expect(evaluations[0]!.rewards[0]!.status).toBe('wrong');
  });

  it('offers settings in pre-flight that each mend a thought with no room', async () => {
    thinkingFor('qwen3.5', 100);
    const cramped = spec('qwen3.5', { 'config.maxTokens': 64 });
    const [problem, ...others] = (await preflight(cramped)).filter(({ fixes }) => fixes);
    expect([problem?.status, problem?.detail, others]).toEqual([
      'fail',
      '2 of 2 were cut off at 64 tokens, 2 of them while still thinking. Raise config.maxTokens to 16384, or set models.policy.thinking to false.',
      [],
    ]);
    for (const { set } of problem!.fixes!)
      expect((await preflight(withChanges(cramped, set) as any)).filter(({ status }) => status !== 'ok')).toEqual([]);
  });

  it("offers a judge's limit in pre-flight", async () => {
    thinkingFor('qwen3', 1);
    platform.server.options.chat = () => ({ reasoning: 'Let me see', text: '', stop: 'length' });
    const judged = spec('qwen3', {
      'models.judge': { cluster: 'chat' },
      'config.grader': 'judge',
      'grading.judgeTokens': 4000,
    });
    expect((await preflight(judged)).flatMap(({ fixes = [] }) => fixes.map(({ set }) => set))).toEqual([
      { 'grading.judgeTokens': 16_000 },
      { 'models.judge.thinking': false },
    ]);
  });

  it("warns of a base model's template in pre-flight", async () => {
    thinkingFor('qwen3-base', 0);
    const warned = (await preflight(spec('qwen3-base'))).filter(({ status }) => status !== 'ok');
    expect(warned).toMatchObject([{ fixes: [{ set: { 'models.policy.template': 'plain' } }] }]);
  });

  it('raises an alert at the first step whose replies cannot be read', async () => {
    thinkingFor('gpt-oss', 100);
    const { id } = await platform.run(spec('gpt-oss', { 'config.maxTokens': 64 }));
    expect(await platform.api.alerts.list.query({ runId: id })).toMatchObject([
      { kind: 'unreadable', step: 1, message: expect.stringContaining('Most are cut off. Raise config.maxTokens.') },
    ]);
  });
});
