import { range } from '@sparring/core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { CAPITALS, capitalsData, trainedStretches, wholeText } from '../support/searching';

let platform: TestPlatform;
let data: Awaited<ReturnType<typeof capitalsData>>;

const searchFor = (query) =>
  `<think>a</think><tool_call>{"name": "search", "arguments": {"query": ["${query}"]}}</tool_call>`;
const reportOn = (country) =>
  `<think>b</think><answer><cite id="S1">${CAPITALS[country]} is the capital of ${country}.</cite></answer>`;
const criteria = (description) =>
  range(5).map((i) => ({
    type: i ? 'factual' : 'logical',
    description: `${description} ${i}`,
    weight: 1,
    leaves: ['0.1'],
    evidence: ['e'],
  }));

function policy(prompt: string, index: number) {
  const country = /Tell of (\w+)/.exec(prompt)?.[1];
  if (prompt.includes('<snippet')) return reportOn(country);
  return index === 0 ? searchFor(country) : '<answer>A guess.</answer>';
}

function chat({ messages }) {
  const text = messages.map(({ content }) => content).join('\n');
  const answers: [string, () => object][] = [
    ['From each passage', () => ({ statements: ['A fact.'] })],
    ['Would further', () => ({ reason: 'More is there.', stop: false })],
    ['short search queries', () => ({ queries: ['capital', 'zebra'] })],
    [
      'Below are the leaves',
      () => ({
        leaves: ['0.1'],
        merging: 'One leaf.',
        question: `Tell of ${/tree on "(\w+)/.exec(text)?.[1]}.`,
        criteria: criteria('Draft'),
      }),
    ],
    [
      'Check a research',
      () => ({
        issues: ['vague'],
        reason: 'r',
        decision: text.includes('Tell of France') ? 'DROP' : 'REVISE',
        criteria: criteria('Revised'),
      }),
    ],
    ['Rate how well', () => ({ reason: 'r', score: text.includes('capital of') ? 3 : 0 })],
    ['bear out', () => ({ reason: 'r', support: 'full' })],
    ['bear on', () => ({ reason: 'r', relevant: true })],
  ];
  const found = answers.find(([phrase]) => text.includes(phrase));
  return found ? JSON.stringify(found[1]()) : policy(text, 0);
}

beforeAll(async () => {
  const reply = ({ prompt, index }) =>
    prompt.includes('Cite it')
      ? `<cite id="${prompt.split('Cite it ')[1].split('\n')[0]}">It is the capital of that land.</cite>`
      : policy(prompt, index);
  platform = await startTestPlatform({ script: { reply, chat } });
  data = await capitalsData(platform);
});
afterAll(() => platform.stop());

it('grows trees, audits their rubrics, fine-tunes on a teacher and trains on the four rewards', async () => {
  const { episodes, state, metrics } = await platform.run({
    method: 'deeprubric',
    models: { policy: {}, judge: { cluster: 'chat' } },
    roles: { builder: 'judge', auditor: 'judge', teacher: 'judge' },
    data: { corpus: data.corpus },
    config: { trees: 3, branching: [2], groupSize: 2, topK: 1, sftQuestions: 1, sftEpochs: 1, sftBatchSize: 1 },
    training: { steps: 1, batchSize: 2, loss: { normalize: 'sum' } },
  });
  const played = (game) => episodes.filter(({ problem }) => problem.game === game);
  expect(state).toMatchObject({ 'trees/dropped': 1, 'trees/revised': 2, 'issues/vague': 3, 'taught/kept': 1 });
  expect(played('tree')[0].outcome.tree.children.map(({ query }) => query)).toEqual(['capital']);

  const [taught, ...trained] = [...played('teach'), ...played('rollout')].map(
    ({ problem }) => /of (\w+)/.exec(problem.title)?.[1],
  );
  expect(trained).toEqual([expect.not.stringMatching(taught as string), trained[0]]);
  const [sft, rl] = platform.server.updates.map(({ passes }) => passes[0].data);
  expect(trainedStretches(sft[0]).map(({ text }) => text)).toEqual([searchFor(taught), `${reportOn(taught)}¶`]);

  const [{ rewards, credits, problem }] = played('rollout');
  expect(problem.input.task.rubric[0]).toMatchObject({ description: 'Revised 0', type: 'logical', evidence: [] });
  const cited = 0.6 + 0.4 * (0.7 + 0.1 * 0.3 + 0.2 / 6);
  expect(rewards.map(({ name, value }) => [name, value])).toEqual(
    [
      ...Object.entries({ rubric: 0.75, format: 1, citations: cited, search: 1 / 6 }),
      ...Object.entries({ rubric: 0, format: 0.5, citations: 0, search: 0 }),
    ].map(([name, value]) => [name, expect.closeTo(value, 6)]),
  );
  expect(credits.map(({ advantage }) => advantage)).toEqual(
    [Math.SQRT1_2, Math.SQRT1_2, -Math.SQRT1_2].map((each) => expect.closeTo(each, 3)),
  );
  expect(wholeText(rl[0])).toContain('<tool_response><snippet id=S1>');
  expect(wholeText(rl[0])).not.toContain('Revised');
  expect(trainedStretches(rl[0]).map(({ text, pulls }) => [text, pulls[0]])).toEqual(
    [searchFor(trained[0]), reportOn(trained[0])].map((text) => [text, expect.closeTo(Math.SQRT1_2, 3)]),
  );
  expect(metrics['policy/criteria/factual']).toEqual([[1, 0.375]]);
});

it.each([
  ['graded_rubric', [0.75, 0.75]],
  ['citations', [expect.closeTo(0.9053, 3), 0]],
])('lends the grader %s to another method', async (grader, expected) => {
  const { hash } = await platform.db.prisma.dataset.findUniqueOrThrow({ where: { id: data.corpus.dataset } });
  const rubric = [{ name: 'City', description: 'Names the city.', weight: 1 }];
  const tasks = [`${hash.slice(0, 8)}:0`, 'nowhere'].map((id) => ({ question: `Cite it ${id}`, answers: [], rubric }));
  const { evaluations } = await platform.run({
    method: 'grpo',
    models: { policy: {}, judge: { cluster: 'chat' } },
    data: { corpus: data.corpus },
    training: { steps: 0 },
    evaluation: { datasets: { held: { ...(await platform.dataset(grader, 'rubrics', tasks)), grader } } },
  });
  expect(evaluations.map(({ rewards }) => rewards[0].value)).toEqual(expected);
});
