import { scoreEpisode, totalReward } from '@sparring/core';
import { expect, it } from 'vitest';
import { cutOff, type FakeReply, fakeContext } from '../../shared/testing/fake-context';
import { asReleased, callsTo, playTurnsOf, SYNTAXES, thinking } from '../../shared/testing/turns';
import { eveAgent } from '.';

const calls = callsTo('search', { query_list: ['mayor of Varn'] });
const QUOTED = 'Its mayor is Ilse Roth , who took office in 2019';
const [asked, answer] = ['<question>Who leads the town of the Old Bridge?</question>', '<answer>Ilse Roth</answer>'];
const quoting = (text = QUOTED) => `<evidence>${text}</evidence>`;
const [search, final] = [thinking(calls.ours), thinking(asked + answer + quoting())];
const brief = { passage: { title: 'Bridge', text: 'The Old Bridge is found in Varn.' }, hops: 2, count: 1 };

function propose(turns: FakeReply[], unaided: FakeReply = 'Nobody</answer>') {
  const reply = ({ id }) => {
    if (id.includes('/try/')) return id.endsWith('try/0') ? answer : '<answer>Nobody</answer>';
    return id.includes('/with/') ? 'Ilse Roth</answer>' : unaided;
  };
  return playTurnsOf(eveAgent, { game: 'propose', input: brief }, turns, { reply });
}
const gainIn = ({ rewards }) => rewards.find(({ name }) => name === 'gain');

it.each([
  [`"${QUOTED}"`, QUOTED],
  [`“${QUOTED}.”`, QUOTED],
  [`${QUOTED}.`, QUOTED],
  [`> *"…${QUOTED}..."*`, QUOTED],
  ['its mayor is Ilse Roth, who took\noffice in 2019', QUOTED],
  ['Its mayor is "Ilse Roth", who took office in 2019', QUOTED],
  ['She is the town’s first woman mayor.', "She is the town's first woman mayor."],
  ['Doc 1(Title: Varn) Varn is a town on the Elbe. Its mayor', 'Varn is a town on the Elbe. Its mayor'],
  ['Passage (Bridge): "The Old Bridge is found in Varn."', brief.passage.text],
])("takes %s for the passage's own words", async (written, evidence) => {
  const episode = await propose([search, thinking(asked + answer + quoting(written))]);
  expect([episode.outcome.proposals[0].evidence, gainIn(episode).value]).toEqual([evidence, 1]);
});

it.each([
  'The mayor is Ilse Roth, who took office in 2019',
  'Its mayor is Ilse Roth … took office in 2019',
  'Its mayor is Ilse Roth, who took office in 201.',
  'Its may or is Ilse Roth, who took office',
  'Doc 1(Title: Ilse Roth) Varn is a town on the Elbe.',
  'Doc 1(Title: Varn) Ilse Roth',
  '"..."',
])('gives no gain for %s', async (written) => {
  const episode = await propose([search, thinking(asked + answer + quoting(written))]);
  expect(gainIn(episode)).toMatchObject({ value: 0, status: 'wrong' });
});

const FORMAT = '<question>the question</question><answer>its answer</answer><evidence>the quotation</evidence>';

it.each([
  ...SYNTAXES.map((syntax) => [thinking(calls[syntax]), final]),
  [thinking(calls.ours, `Finish with ${FORMAT}. First search.`), final],
  [search, thinking(`I finish with ${FORMAT}:\n${asked}${answer}${quoting()}`)],
  [search, thinking(asked + quoting() + answer)],
  [search, thinking(quoting() + answer + asked)],
  [search, thinking(`${asked}${answer}<evidence>${QUOTED}`)],
  [search, `${final}\n\n<question>More?</question><answer>No</answer>${quoting('Another')}`],
])('pays the proposer in full: %#', async (...turns) => {
  const episode = await propose(turns);
  expect(totalReward(episode.rewards, 'proposer/0/2')).toBeCloseTo(2 + 0.1 * (1 - QUOTED.length / 256));
  expect(scoreEpisode(eveAgent, asReleased(episode), fakeContext(eveAgent)).rewards).toEqual(episode.rewards);
});

it('has no gain where the scorer is cut off', async () => {
  const episode = await propose([search, final], cutOff('<think>Ilse Roth, or'));
  expect(gainIn(episode)).toMatchObject({ value: null, status: 'judge_failed' });
});

it.each([
  [
    1.3,
    thinking(calls.ours, `Finish with <answer>a few words</answer>${quoting('the quotation')}.`),
    answer + quoting(),
  ],
  [1.3, search, thinking(answer + quoting(), 'It goes in <answer> tags.')],
  [1.3, search, quoting() + answer],
  [1.3, search, `${quoting()}<answer>Ilse Roth`],
  [1.3, search, `<answer>Ilse Roth\n${quoting()}`],
  [1.3, search, answer + quoting(`Doc 1(Title: Varn) “${QUOTED}.”`)],
  [1, search, cutOff(`${answer}<evidence>${QUOTED}`)],
  [0, search, cutOff(`<think>${answer}${quoting()}`)],
])('pays the solver %d: %#', async (expected, ...turns) => {
  const task = { question: 'Who?', answers: ['Ilse Roth'], meta: { evidence: QUOTED } };
  const { rewards } = await playTurnsOf(
    eveAgent,
    { game: 'solve', input: { task, samples: 1, temperature: 1 } },
    turns,
  );
  expect(totalReward(rewards, 'solver/0/2')).toBeCloseTo(expected);
});
