import type { ChatRecord } from '@sparring/models/scripted';
import { codecOf } from '@sparring/models/scripted';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { builtRows } from '../methods/sci-verifier.support';
import { familyOf, filesOf, servingFamilies, written } from '../support/families';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { hasSharedData } from '../support/public-data';
import { player as deepverifier } from './players/deepverifier';
import { player as sciVerifier } from './players/sci-verifier';

const [THINK, END_THINK] = [151667, 151668];
const THOUGHT = 'Between ourselves';

let platform: TestPlatform;
let asked = 0;

/** Each question is new, so that no reply comes from the cache. */
async function grade(request: Record<string, unknown>) {
  const task = { question: `Question ${asked++}`, answers: request.grader === 'process' ? [] : ['7'] };
  const defaults = {
    grader: 'judge',
    judge: { cluster: 'chat', name: 'starter' },
    task,
    response: 'It is 7.',
  } as const;
  return (await platform.api.graders.grade.mutate({ ...defaults, ...request })).grade;
}

describe.skipIf(!hasSharedData)('judges and teachers that think', () => {
  beforeAll(async () => {
    platform = await startTestPlatform({
      script: {
        ...servingFamilies,
        models: [...servingFamilies.models, 'strict'],
        tokenizer: (name) => (name === 'strict' ? undefined : servingFamilies.tokenizer(name)),
      },
    });
  });
  beforeEach(() => {
    platform.server.options.intercept = undefined;
    platform.server.updates.length = 0;
    platform.server.chats.length = 0;
  });
  afterAll(() => platform?.stop());

  it.each([
    ['Valid', '', ['Valid', 'Invalid']],
    ['invalid. Valid code would import it.', '', ['valid', 'invalid']],
    ['Verdict: INVALID', 'Verdict:', [' VALID', ' INVALID']],
    ['Not Valid', '', []],
  ])("weighs %j after Qwen3's sampled ids", async (reply, lead, words) => {
    const codec = codecOf(filesOf(familyOf('qwen3')));
    const thought = '<think>\nValid? Fine.\n</think>\n\n';
    const prompts: Record<string, number[][]> = { sampled: [], scored: [] };
    platform.server.options.reply = () => thought + reply;
    platform.server.options.intercept = ({ route, body }) => {
      if (route !== 'asample') return;
      prompts[body.prompt_logprobs ? 'scored' : 'sampled']!.push(
        body.prompt.chunks.flatMap(({ tokens }: any) => tokens),
      );
    };
    const { score, reason } = await grade({ grader: 'process', judge: { cluster: 'local', name: 'qwen3' } });
    const before = [...prompts.sampled![0]!, ...codec.encode(thought + lead)];
    expect(codec.encode(thought)).toEqual(expect.arrayContaining([THINK, END_THINK]));
    expect(prompts.sampled![0]).toEqual(expect.arrayContaining([THINK, END_THINK]));
    expect(new Set(prompts.scored)).toEqual(new Set(words.map((word) => [...before, ...codec.encode(word)])));
    expect(score! > 0 && score! < 1).toBe(words.length > 0);
    expect(reason).toContain('Valid? Fine.');
  });

  it("fine-tunes Sci-PRM's judge on Qwen3's own ids for a thought", async () => {
    const meta = { steps: ['good'], step_labels: [{ valid: true, rationale: 'Fine.' }] };
    await platform.run({
      method: 'sci-prm',
      models: { policy: {}, judge: { name: 'qwen3' } },
      data: { train: await platform.dataset('steps', 'tasks', [{ question: 'Q', answers: [], meta }]) },
      config: { stages: ['sft'], labeller: 'given', tools: [], questions: 1, sftBatchSize: 1 },
    });
    const { tokens, weights } = platform.server.updates[0]!.passes[0]!.data[0]!;
    const { encode, endOfTurn } = codecOf(filesOf(familyOf('qwen3')));
    const target = [THINK, ...encode('Fine.'), END_THINK, ...encode('\nValid'), endOfTurn];
    expect(tokens.slice(1).filter((_, t) => weights![t])).toEqual(target);
  });

  it.each([
    ['judge', { judgeTokens: 50 }, 'grading.judgeTokens'],
    ['verifier', { verifier: { maxTokens: 50 } }, 'grading.verifier.maxTokens'],
    ['process', { process: { maxTokens: 50 } }, 'grading.process.maxTokens'],
    ['investigate', { investigate: { maxTokens: 50, verifier: 'no-decomposition' } }, 'grading.investigate.maxTokens'],
  ])('names the setting to raise when the judge of `%s` is cut off', async (grader, grading, setting) => {
    platform.server.options.chat = () => ({ text: '', reasoning: 'Hm, and', stop: 'length' });
    await platform.dataset(`pages of ${grader}`, 'corpus', [{ title: 'Seven', text: 'A number.' }]);
    expect(await grade({ grader, grading, corpus: `pages of ${grader}` })).toMatchObject({
      status: 'judge_failed',
      score: null,
      reason: expect.stringContaining(`Raise ${setting}, which is 50.`),
    });
  });

  it("names a method's own limit", async () => {
    platform.server.options.chat = () => ({ text: '', reasoning: 'Hm, and', stop: 'length' });
    const train = await platform.dataset('unlabelled', 'tasks', [
      { question: 'Q', answers: ['7'], meta: { steps: ['a'] } },
    ]);
    const { episodes } = await platform.settled(
      await platform.launch({
        method: 'sci-prm',
        models: { policy: {}, judge: {}, teacher: { cluster: 'chat', name: 'starter' } },
        data: { train },
        config: { stages: ['label'], tools: [], questions: 1, labellerTokens: 60 },
        limits: { failureShare: 1 },
      }),
    );
    expect(episodes[0]!.events).toMatchObject([
      { error: expect.stringContaining('Raise config.labellerTokens, which is 60.') },
    ]);
  });

  it('leaves room for a long thought by default', async () => {
    platform.server.options.reply = () =>
      `<think>${'Hm, and so on. '.repeat(400)}</think>{"reason":"x","correct":true}`;
    expect(await grade({ judge: { cluster: 'local', name: 'qwen3' } })).toMatchObject({ score: 1 });
  });

  it('grades on an endpoint that refuses `temperature` and `stop`', async () => {
    const refused: string[] = [];
    platform.server.options.intercept = ({ route, body }) => {
      const param = route === 'chat/completions' && ['temperature', 'stop'].find((field) => field in body);
      if (!param) return undefined;
      refused.push(param);
      return {
        status: 400,
        body: { error: { message: `Unsupported parameter: '${param}' is not supported with this model.`, param } },
      };
    };
    platform.server.options.chat = () => '<answer>Explanation: Sure.\nScore: 4</answer> Score: 1';
    await platform.dataset('pages', 'corpus', [{ title: 'Seven', text: 'A number.' }]);
    const grading = { investigate: { verifier: 'no-decomposition' } };
    const judge = { cluster: 'chat', name: 'strict' };
    expect(await grade({ grader: 'investigate', judge, grading, corpus: 'pages' })).toMatchObject({ score: 1 });
    expect(refused).toEqual(['temperature', 'stop']);
  });

  it.each([
    ['short', /^I compared/],
    ['full', /^<think>\s*Between ourselves\s*<\/think>I compared/],
  ])('builds candidates from visible replies, and %s traces that reason', async (sftTrace, trace) => {
    platform.server.options.reply = (request) => {
      const { reply } = sciVerifier.move(request.prompt, request);
      const bare = request.index === 1 && sftTrace === 'short';
      return written(familyOf('gpt-oss'), request.prompt, {
        thought: THOUGHT,
        reply: bare ? reply.split('\n').at(-1)! : reply,
      });
    };
    const { id } = await platform.run({
      method: 'sci-verifier',
      models: { policy: {}, teacher: { name: 'gpt-oss' } },
      data: { train: await platform.dataset(sftTrace, 'tasks', [{ question: 'Half of 1?', answers: ['1/2'] }]) },
      config: { stages: 'sft', questions: 1, augmentShare: 0, teacherSamples: 2, sftEpochs: 1, sftTrace },
    });
    expect(await builtRows(platform, id, 'pairs')).toMatchObject([{ meta: { candidate: 'It is \\boxed{2}.' } }]);
    expect((await builtRows(platform, id, 'traces'))[0].messages[1].content).toMatch(trace);
  });

  it("keeps the thought of each turn in DeepVerifier's distillation data", async () => {
    platform.server.options.chat = ({ messages }: ChatRecord) => {
      const prompt = messages.map(({ content }) => content).join('\n');
      return { text: deepverifier.move(prompt, undefined as never).reply, reasoning: THOUGHT };
    };
    const rows = ['Capital of Peru?', 'Try the coast. Capital of Peru?'].map((question) => ({
      question,
      answers: ['Lima'],
    }));
    const { id } = await platform.run({
      method: 'deepverifier',
      models: { policy: { cluster: 'chat', name: 'starter' } },
      data: {
        train: await platform.dataset('capitals', 'tasks', rows),
        corpus: await platform.dataset('atlas', 'corpus', [{ title: 'Peru', text: 'Its capital lies on the Rimac.' }]),
      },
      training: { steps: 1 },
    });
    const messages = (await builtRows(platform, id, 'distillation')).flatMap((row) => row.messages);
    // Each of the two has four calls and a look-up of two turns, and the rejected one has feedback.
    const thoughts = messages.filter(({ content }) => content.includes(THOUGHT));
    expect(thoughts.map(({ role }) => role)).toEqual(Array(13).fill('assistant'));
  });

  it.each(['process', 'investigate'])(
    "shows `%s` a search rollout's searches and passages, and no thought",
    async (grader) => {
      platform.server.options.reply = ({ prompt }) =>
        `<think>${THOUGHT} <answer>Quito</answer></think>${prompt.includes('Rimac') ? '<answer>Lima</answer>' : '<search>capital of Peru</search>'}`;
      platform.server.options.chat = ({ messages }) =>
        messages[0]!.content.includes('Findings:')
          ? '{"status": "Authentic"}'
          : 'Step 1: read.\nNo potential errors found\nScore: 4';
      const { episodes } = await platform.run({
        method: 'search-r1',
        models: { policy: {}, judge: { cluster: 'chat', name: 'starter' } },
        data: {
          train: await platform.dataset(`for ${grader}`, 'tasks', [
            { question: 'Capital of Peru?', answers: ['Lima'] },
          ]),
          corpus: await platform.dataset(`atlas for ${grader}`, 'corpus', [
            { title: 'Peru', text: 'Its capital lies on the Rimac.' },
          ]),
        },
        config: { grader, groupSize: 2 },
        training: { steps: 1, batchSize: 1 },
      });
      const shown = platform.server.chats.map(({ messages }) => messages[0]!.content);
      expect(episodes[0]!.rewards.filter(({ name }) => name === 'answer')).toMatchObject([{ value: 1 }, { value: 1 }]);
      expect(shown[0]).toMatch(/capital of Peru[\s\S]*Rimac/);
      expect(shown.join()).not.toMatch(/Between ourselves|Quito/);
    },
  );
});
