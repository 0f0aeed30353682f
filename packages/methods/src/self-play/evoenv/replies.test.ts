import { describe, expect, it } from 'vitest';
import { agreementByRule } from './audit';
import { type Assessment, closedGate } from './candidate';
import { evoenvConfig, type ReviewRule } from './config';
import { extractAnswer, extractSource, extractVerdict, type Verdict } from './parse';
import { fenced } from './prompts';
import { builtInSeeds } from './sources';

const cut = (text: string) => ({ text, stop: 'length' as const });

describe('programs', () => {
  const [own = '', longer = ''] = builtInSeeds()
    .map(({ source }) => source.trim())
    .sort((a, b) => a.length - b.length);

  it.each([
    ['a longer draft in a thought', `<think>${fenced(longer)}\n</think>\n${fenced(own)}`],
    ['a longer draft before it', `${fenced(longer)}\nBetter:\n${fenced(own)}`],
    ['an example of use after it', `${fenced(own)}\n${fenced('print(1)')}`],
    ['a bare fence', fenced(own).replace('python', '')],
    ['a py fence', fenced(own).replace('python', 'py')],
    ['a fence in a list', `1. The code:\n${fenced(own).replace(/^/gm, '   ')}`],
    ['no closing fence', fenced(own).slice(0, -3)],
  ])('reads one with %s', (_, text) => expect(extractSource({ text })).toBe(own));

  it('reads none from a reply that was cut off before it was done', () => {
    expect(extractSource(cut(`<think>Draft:\n${fenced(own)}\nWait, that is too easy`))).toBeNull();
    expect(extractSource(cut(`${fenced(longer)}\nNow mine:\n${fenced(own).slice(0, -30)}`))).toBeNull();
    expect(extractSource(cut(`${fenced(own)}\nIt works by`))).toBe(own);
  });
});

describe('answers', () => {
  it.each([
    ['<answer>5</answer>\nThe result is between <answer> and </answer>.', '5'],
    ['<answer>\\boxed{5}</answer>', '5'],
    ['<answer>**5**</answer>', '5'],
    ['<answer>$5$.</answer>', '5'],
    ['**Final Answer**\n\\boxed{5}', '5'],
    ['So,\n**Answer:** 5', '5'],
    ['<think>put it between <answer> and </answer></think>\\boxed{5}', '5'],
    ['<answer>[−476, -265, 276]</answer>', '-476 -265 276'],
    ['<answer>1,234</answer>', '1234'],
    ['<answer>\\boxed{\\text{YES}}</answer>', 'YES'],
    ['<answer>([])</answer>', '([])'],
    ['<answer></answer>', '[]'],
  ])('%j is %j', (text, reference) => expect(extractAnswer({ text }, 'paper', reference)).toBe(reference));

  it('takes none from a cut-off thought, and does not choose among several', () => {
    expect(extractAnswer(cut('<think>Maybe <answer>5</answer>. Wait, no'), 'paper', '5')).toBeNull();
    expect(extractAnswer({ text: '<answer>**5** or **6**</answer>' }, 'paper', '5')).toBe('**5** or **6**');
  });
});

describe('reviews', () => {
  it.each([
    [{ text: '<think><verdict>has_bugs</verdict></think><verdict>correct</verdict>' }, 'correct'],
    [{ text: '<verdict>**correct**</verdict>' }, 'correct'],
    [{ text: '**Verdict:** correct' }, 'correct'],
    [{ text: '\\boxed{correct}' }, 'correct'],
    [{ text: 'Verdict: has bugs' }, 'has_bugs'],
    [{ text: 'Verdict: not correct' }, 'has_bugs'],
    [{ text: 'I must end with <verdict>correct</verdict> or <verdict>has_bugs</verdict>.' }, 'missing'],
    [cut('<think>So far:\n<verdict>correct</verdict>\nBut'), 'cut_off'],
    [cut('I would say <verdict>correct</verdict> if'), 'cut_off'],
    [cut('Sound.\n<verdict>correct</verdict>\nTo sum'), 'correct'],
  ])('%j is %s', (reply, verdict) => expect(extractVerdict(reply)).toBe(verdict));

  it('holds a cut-off review against neither the candidate nor the reviewer', () => {
    const near = { id: 'seed', cosine: 0 };
    const sound: Assessment = {
      validation: { level: 5, samples: [], probes: [] },
      passRate: 0.5,
      neighbours: { prompt: near, code: near },
    };
    const gate = (reviewRule: ReviewRule, ...verdicts: Verdict[]) =>
      closedGate({ ...sound, reviews: verdicts.map((verdict) => ({ verdict })) }, evoenvConfig.parse({ reviewRule }));
    expect(gate('any_reject', 'correct', 'cut_off', 'correct')).toBe('cut_review');
    expect(gate('any_reject', 'has_bugs', 'cut_off', 'correct')).toBe('review');
    expect(gate('majority', 'correct', 'cut_off', 'correct')).toBeNull();
    const audit = agreementByRule([
      { correct: true, verdicts: ['cut_off'] },
      { correct: false, verdicts: ['cut_off'] },
      { correct: false, verdicts: ['has_bugs'] },
    ]);
    expect(audit.map(([, { accuracy }]) => accuracy)).toEqual([1, 1, 1, 1]);
  });

  it('leaves room for long thoughts by default', () => {
    const { generatorTokens, reviewTokens } = evoenvConfig.parse({});
    expect([generatorTokens > 9000, reviewTokens > 5000]).toEqual([true, true]);
  });
});
