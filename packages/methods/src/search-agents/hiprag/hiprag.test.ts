import { sum } from '@sparring/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { standardized } from '../../shared/search';
import { type HipragConfig, hipragConfig } from './config';
import { type Flag, readTruth } from './detectors';
import { firstBreak, parseSteps } from './grammar';
import { searchRates } from './metrics';
import { answerReward, type HipragRollout, rolloutRewards } from './rewards';

const SEARCH = '<step><reasoning>r</reasoning><search>q</search><context>p</context><conclusion>c</conclusion></step>';
const THINK = '<step><reasoning>r</reasoning><conclusion>c</conclusion></step>';
const whole = (steps: string, answer = 'Rome') => `<think>${steps}</think><answer>${answer}</answer>`;
const close = (values: number[]) => values.map((value) => expect.closeTo(value, 3));

type Kind = [step: string, flag: Flag];
const searchOk: Kind = [SEARCH, 'ok'];
const over: Kind = [SEARCH, 'over'];
const thinkOk: Kind = [THINK, 'ok'];
const under: Kind = [THINK, 'under'];

function rolloutOf(kinds: Kind[], answer = 'Rome', stray = ''): HipragRollout {
  const text = stray + whole(kinds.map(([step]) => step).join(''), answer);
  const parsed = parseSteps(text).map((step, i) => ({ ...step, flag: kinds[i]![1] }));
  const steps = [{ generation: 'g', text, action: { kind: 'answer' as const, answer } }];
  return { id: 'g', steps, answer, ending: 'answered', parsed };
}
const rewardsOf = (rollout: HipragRollout, config: Partial<HipragConfig> = {}) =>
  rolloutRewards(rollout, { answers: ['Rome'] }, hipragConfig.parse(config));
const total = (...given: Parameters<typeof rewardsOf>) =>
  sum(rewardsOf(...given).map(({ value, weight }) => (value as number) * weight));

const GROUP = [
  rolloutOf([searchOk, thinkOk]),
  rolloutOf([searchOk, under]),
  rolloutOf([searchOk], 'Rome', 'stray'),
  rolloutOf([searchOk], 'Oslo'),
  rolloutOf([searchOk], 'Oslo', 'stray'),
];

it('gates the bonus on a right answer and the grammar', () => {
  const totals = [0.4, 0].map((processWeight) => GROUP.map((rollout) => total(rollout, { processWeight })));
  expect(totals).toEqual([close([1.4, 1.2, 0.8, 0.2, 0]), close([1, 1, 0.8, 0.2, 0])]);
  expect(totals.map((each) => standardized(each).map((one) => one?.advantage))).toEqual([
    close([1.1149, 0.787, 0.1312, -0.8526, -1.1805]),
    close([0.8528, 0.8528, 0.4264, -0.8528, -1.2792]),
  ]);
  expect(total(rolloutOf([over, under]))).toBeCloseTo(1);
});

it('counts the steps of a detector that is off as unflagged', () => {
  const rollout = rolloutOf([searchOk, over, under, thinkOk, searchOk]);
  const configs: Partial<HipragConfig>[] = [
    {},
    { detectors: 'over_only' },
    { detectors: 'under_only' },
    { processWeight: 0.2 },
    { processWeight: 0.6 },
  ];
  expect(configs.map((config) => total(rollout, config))).toEqual(close([1.24, 1.32, 1.32, 1.12, 1.36]));
});

it('can divide by the search steps, as the released code does', () => {
  const rollout = rolloutOf([searchOk, over, searchOk, thinkOk, thinkOk]);
  const released = { bonusDenominator: 'search_steps' as const };
  expect([total(rollout), total(rollout, released), total(rolloutOf([under]), released)]).toEqual(
    close([1.32, 1.5333, 1.4]),
  );
});

it('leaves out a step without a verdict, and a rollout without any', () => {
  expect(total(rolloutOf([searchOk, under, [SEARCH, 'failed']]))).toBeCloseTo(1.2);
  expect(rewardsOf(rolloutOf([[SEARCH, 'failed']])).at(-1)).toMatchObject({ value: null, status: 'judge_failed' });
});

it('pools the rates over steps', () => {
  const steps = [rolloutOf([over, searchOk, searchOk]), rolloutOf([searchOk])].flatMap(({ parsed }) => parsed);
  expect(searchRates(steps)).toMatchObject({ over_search: 0.25, under_search: null });
});

it.each([
  ['Jean Paul Sartre', 'Jean-Paul Sartre', [0, 1]],
  ['the US Army', 'U.S. Army', [1, 0]],
  ['Either Paris or Rome', 'Rome', [1, 1]],
])('covers %s against %s under the two normalisers', (answer, gold, expected) => {
  const cover = (coverNorm: HipragConfig['coverNorm']) =>
    answerReward(rolloutOf([thinkOk], answer), { answers: [gold] }, { coverNorm }).value;
  expect([cover('standard'), cover('hiprag')]).toEqual(expected);
});

it.each([
  [whole(''), 'Expected <step>, and found </think>.'],
  [whole(THINK, ' '), '<answer> is empty.'],
  [whole(SEARCH.replace('>q<', '><')), '<search> is empty.'],
  [whole(SEARCH.replace('>p<', '><')), '<context> is empty.'],
  [whole(SEARCH.replace('<search>q</search>', '')), 'Expected <search> or <conclusion>, and found <context>.'],
  [whole(`${THINK} so ${THINK}`), 'Text stands after </step>.'],
  [`${whole(THINK)}<answer>b</answer>`, 'Expected the end, and found <answer>.'],
  [`<think>${THINK}`, 'Expected <step> or </think>, and found the end.'],
])('says where %s breaks', (text, reason) => {
  expect(firstBreak(text)?.reason).toBe(reason);
});

it('accepts any steps with white space between the tags, and none with a tag missing', () => {
  const steps = fc.array(fc.constantFrom(SEARCH, THINK), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(steps, fc.constantFrom('', '\n '), fc.nat(), (list, gap, pick) => {
      const text = whole(list.join('')).replaceAll('><', `>${gap}<`);
      expect([firstBreak(text), parseSteps(text).length]).toEqual([null, list.length]);
      const tags = [...text.matchAll(/<\/?\w+>/g)];
      const { index, 0: tag } = tags[pick % tags.length]!;
      expect(firstBreak(text.slice(0, index) + text.slice(index + tag.length))).not.toBeNull();
    }),
    { seed: 1 },
  );
});

it("reads a judge's last answer tag in any case", () => {
  const replies = [
    '<answer>True</answer> or rather <ANSWER> false </ANSWER>',
    '<answer>TRUE</answer>',
    'True',
    '<answer>?</answer>',
  ];
  expect(replies.map(readTruth)).toEqual([false, true, true, null]);
});
