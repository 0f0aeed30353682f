import { scoreEpisode } from '@sparring/core';
import { claimsOf, gradeResponse } from '@sparring/graders';
import { expect, it } from 'vitest';
import { cutOff, type FakeReply, fakeContext } from '../../shared/testing/fake-context';
import { asReleased, callsTo, playTurnsOf, SYNTAXES, thinking, VARN } from '../../shared/testing/turns';
import { deeprubric } from '.';

const calls = callsTo('search', { query: ['Varn'] });
const REPORT = '<cite id="S1">Varn is a town on the Elbe.</cite>';
const [search, answer] = [thinking(calls.ours), `<answer>${REPORT}</answer>`];
const task = { question: 'Varn?', answers: [], rubric: [{ name: 'River', description: 'The river', weight: 1 }] };
const input = { task, samples: 1, temperature: 1 };
const config = { scorer: 'words' as const };
const play = (turns: FakeReply[], game = 'rollout') => playTurnsOf(deeprubric, { game, input }, turns, { config });
const formatIn = ({ rewards }) => rewards.find(({ name }) => name === 'format').value;

it.each([
  ...SYNTAXES.map((syntax) => [1, thinking(calls[syntax]), thinking(answer)]),
  [1, search, thinking(answer, 'I have to put it inside <answer></answer> tags.')],
  [1, search, thinking(answer, 'I will use the <answer> tag.')],
  [1, search, cutOff(thinking('<answer>')), `${REPORT}</answer>`],
  [0.9, thinking(calls.ours.replaceAll('"', "'")), thinking(answer)],
  [0.8, search, answer],
  [0.5, search, thinking(`<answer>${REPORT}`)],
] as [number, ...FakeReply[]][])(
  'runs the search, reads the report, and pays %d for format: %#',
  async (format, ...turns) => {
    const episode = await play(turns);
    expect(episode.outcome.rollouts[0]).toMatchObject({ answer: REPORT, calls: 1 });
    expect(formatIn(episode)).toBeCloseTo(format);
  },
);

it('scores an episode of the first release as before', async () => {
  const episode = await play([search, thinking(answer)]);
  expect(scoreEpisode(deeprubric, asReleased(episode), fakeContext(deeprubric)).rewards).toEqual(episode.rewards);
});

it.each([
  ['rollout', 0],
  ['teach', null],
])('takes no report from a cut-off thought in the game %s', async (game, value) => {
  const { rewards } = await play([cutOff(`<think>${answer} Or <answer>`)], game);
  expect(rewards).toMatchObject([{ value, status: game === 'teach' ? 'judge_failed' : 'truncated' }]);
});

it.each(['ids="S1,S2"', 'id=S1,S2', "id='S1; S2'", 'id=“S1, S2”', 'id=["S1", "S2"]', 'type="web" id="S1 S2" note="x"'])(
  'reads the citation <cite %s>',
  (attributes) => {
    expect(claimsOf(`<cite ${attributes}>a</cite>`)).toMatchObject([{ text: 'a', ids: ['S1', 'S2'] }]);
  },
);

function watchingJudge() {
  const seen: string[] = [];
  const judge: any = async ({ messages }) => {
    seen.push(messages.map(({ content }) => content).join('\n'));
    return { ok: false, error: 'down' };
  };
  return { seen, judge };
}

it.each([undefined, 'rubric', 'graded_rubric'] as const)('shows the grader %s the report alone', async (grader) => {
  const { seen, judge } = watchingJudge();
  const turns = [search, thinking('<answer>No idea.</answer>')];
  await playTurnsOf(deeprubric, { game: 'rollout', input }, turns, { judge, config: { grader } });
  expect(seen[0]).toContain('No idea.');
  expect(seen.join()).not.toMatch(/Elbe|Okay/);
});

it('keeps passages from the judge of a whole transcript', async () => {
  const { seen, judge } = watchingJudge();
  const response = `${search}<tool_response>${VARN.text}</tool_response>No idea.`;
  await gradeResponse(fakeContext(deeprubric, { judge }), { id: 'g', grader: 'graded_rubric', task, response });
  expect([seen[0].includes('No idea.'), seen[0].includes('Elbe')]).toEqual([true, false]);
});
