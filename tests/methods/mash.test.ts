import { afterAll, beforeAll, expect, it } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { CAPITALS, capitalsData, wholeText } from '../support/searching';
import { near, ONE_STEP, runChanged, shownSteps } from './search-steps';

let platform: TestPlatform;
let base: object;

const countryIn = (text: string) => [...text.matchAll(/capital of (\w+)\?/g)].at(-1)?.[1] as string;
const search = (sample: number, country: string) => `<think>#${sample}</think><search>${country}</search>`;
const answer = (text: string) => `<think>t</think><answer>${text}</answer>`;

/** The model knows about France alone. Samples 0 to 2 search that many times, and sample 3 guesses. */
function policyTurn(country: string, sample: number, searches: number): string {
  if (searches < sample % 3) return search(sample, country);
  return answer(searches > 0 || (country === 'France' && sample === 0) ? CAPITALS[country] : 'Oslo');
}

function reply({ prompt, index, model }) {
  const country = countryIn(prompt);
  if (model === 'large') {
    if (prompt.endsWith('<think>')) return index === 0 ? 'never closed' : 'w</think>';
    if (prompt.endsWith('<search>')) return `${country}</search>`;
    return `${index === 0 ? 'Oslo' : `surely ${CAPITALS[country]}`}</answer>`;
  }
  if (prompt.endsWith('Answer:')) return ` ${country === 'France' ? 'Paris' : 'Oslo'}\nQuestion`;
  return policyTurn(country, Number(/#(\d)/.exec(prompt)?.[1] ?? index), prompt.split('\n<document>').length - 1);
}

/** As the checker it accepts all but Oslo, and as the grader Oslo alone. */
function chat({ messages }) {
  const oslo = messages.at(-1).content.includes('Oslo');
  return JSON.stringify(messages[1] ? { reason: 'r', correct: oslo } : { answer: 'a', agreement: oslo ? 0.1 : 0.9 });
}

beforeAll(async () => {
  platform = await startTestPlatform({ script: { reply, chat, models: ['starter', 'large', 'judge'] } });
  const data = await capitalsData(platform);
  base = {
    method: 'mash',
    models: { policy: {}, writer: { name: 'large' }, judge: { cluster: 'chat', name: 'judge' } },
    data: { ...data, probe: data.train },
    config: { groupSize: 4, topK: 1, writerTrajectories: 1, writerCandidates: 2, sftEpochs: 1, probeSamples: 2 },
    training: { ...ONE_STEP, batchSize: 3 },
    evaluation: { datasets: { validation: { ...data.train, samples: 4, temperature: 1 } } },
  };
});
afterAll(() => platform?.stop());

it('probes, fine-tunes on written rollouts, and then discounts searches, with documents masked', async () => {
  const changes = { 'config.probeQuestions': 3, 'config.writerQuestions': 3 };
  const { id, episodes, trained, updates, last, panelsOf } = await runChanged(platform, base, changes);
  const [sft, rl] = trained;

  const written = episodes.filter(({ problem }) => problem.game === 'write').map(({ problem }) => problem);
  expect(written.some(({ input }) => input.searches > 0)).toBe(true);
  const taught = written.map(({ title, input }) => [
    ...Array(input.searches).fill(`<think>w</think><search>${countryIn(title)}</search>`),
    `<think>w</think><answer>${CAPITALS[countryIn(title)]}</answer>¶`,
  ]);
  expect(sft.map((stretches) => stretches.map(([text]) => text)).sort()).toEqual(taught.sort());
  for (const datum of updates[0].passes[0].data) expect(wholeText(datum)).toContain('You may search 5 times');

  const groups = episodes.filter(({ kind }) => kind === 'rl');
  const expected = groups.flatMap(({ problem }) => {
    const country = countryIn(problem.title);
    const advantages = country === 'France' ? [1.5, -0.5, -0.5, -0.5] : [-0.8616, 0.9853, 0.7379, -0.8616];
    return advantages.map((advantage, sample) =>
      [0, 1, 2].slice(0, (sample % 3) + 1).map((searches) => [policyTurn(country, sample, searches), near(advantage)]),
    );
  });
  expect(rl).toEqual(expected);

  const names = [
    'accuracy',
    'searches',
    'abstention/accuracy',
    'abstention/precision',
    'abstention/questions/0',
    'abstention/at_known/1',
  ];
  expect(names.map((name) => last(`eval/validation/${name}`))).toEqual([7 / 12, 0.75, 1 / 12, 1 / 6, 2, 0.5]);
  const panels = panelsOf(groups.find(({ problem }) => problem.title.includes('France'))!);
  expect(panels.slice(1, 3)).toMatchObject([{ items: [{ value: 1 }] }, { note: 'n = 0, set by policy/0.' }]);
  expect(shownSteps(panels, 1)).toMatchObject([
    { query: 'France', passages: [{ title: 'France' }] },
    { verdict: { text: 'Right' } },
  ]);
  expect(episodes.filter(({ kind }) => kind === 'build').map((episode) => panelsOf(episode).at(-1)?.kind)).toEqual(
    Array(6).fill('facts'),
  );
  expect((await platform.api.runs.overview.query({ id })).map(({ title }) => title)).toEqual(
    expect.arrayContaining(['Abstention mode', 'Abstention by knowledge on validation', 'Best checkpoint']),
  );
});

it('teaches answers and refusals from the probe under AFH', async () => {
  const changes = { 'config.approach': 'afh_multisample', 'config.afhBatchSize': 3, evaluation: {} };
  const { trained } = await runChanged(platform, base, changes);
  expect(
    trained
      .flat()
      .map(([[text]]) => text)
      .sort(),
  ).toEqual([...Array(4).fill("<answer>I don't know</answer>¶"), ...Array(2).fill('<answer>Paris</answer>¶')]);
});

it('lets a grader decide which rollouts are right, and so what n is', async () => {
  const changes = { 'config.grader': 'judge', 'config.warmUp': 'none', evaluation: {} };
  const { episodes } = await runChanged(platform, base, changes);
  const italy = episodes.find(({ problem }) => problem.title.includes('Italy'))!;
  expect(italy.rewards.map(({ value }) => value)).toEqual([1, 0, 0, 1]);
});
