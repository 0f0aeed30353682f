import { generationsOf } from '@sparring/core';
import { describe, expect, it } from 'vitest';
import { type FakeReply, playFake } from '../../shared/testing/fake-context';
import { type SpiceConfig, spiceConfig } from './config';
import type { RoundEpisode } from './episode';
import { spice } from './index';

const r = String.raw;
const cut = (text: string): FakeReply => ({ text, stop: 'length' });
const RAMBLE = 'Hmm, let me check that once more. '.repeat(60);
const task = (fields = {}) =>
  JSON.stringify({ question: 'How much work?', answer: 24, answer_type: 'Integer', ...fields }, null, 2);
const DRAFT = task({ answer: 12 });

interface Replies {
  format?: FakeReply;
  challenger?: FakeReply | ((attempt: number) => FakeReply);
  reasoner?: FakeReply;
}

function play({ format = '', challenger = task(), reasoner = '' }: Replies, config: Partial<SpiceConfig> = {}) {
  const problem = { game: 'self_play', key: 'doc', title: '', input: { passage: { title: 'Work', text: 'Carts.' } } };
  return playFake(spice, problem, {
    config: { taskFormat: 'free_form', groupSize: 2, maxAttempts: 2, ...config },
    reply({ id, role }) {
      if (role === 'reasoner') return reasoner;
      if (id.startsWith('format')) return format;
      return typeof challenger === 'function' ? challenger(Number(id.split('/')[1])) : challenger;
    },
  }) as Promise<RoundEpisode>;
}

const attempt = async (replies: Replies, config?: Partial<SpiceConfig>) =>
  (await play(replies, config)).outcome.attempts[0]!;

describe('the format call', () => {
  const chosen = (mcq: string, free: string) =>
    `{"suitable_for_mcq": ${mcq}, "suitable_for_free_form": ${free}, "best_answer_type": "Integer"}`;

  it.each([
    `<think>${chosen('true', 'false')} ${RAMBLE}</think>\n${chosen('false', 'true')}`,
    chosen('False', 'True'),
    chosen('"false"', '"true"'),
    `${chosen('false', 'true')}\nThe form was ${chosen('true or false', 'true or false')}, not {"a": 1}.`,
    cut(`${chosen('false', 'true')} ${RAMBLE}`),
  ])('is read as free form (%#)', async (format) => {
    const { outcome } = await play({ format }, { taskFormat: 'mixed' });
    expect(outcome.format).toMatchObject({ kind: 'free_form', answerType: 'Integer' });
  });

  it('has a limit of its own, which a cut-off names', async () => {
    const format = cut(`<think>${chosen('false', 'true')}`);
    const episode = await play({ format }, { taskFormat: 'mixed', formatTokens: 77 });
    expect(generationsOf(episode).find(({ id }) => id === 'format/0')?.maxTokens).toBe(77);
    expect(episode.outcome.format).toEqual({ kind: 'mcq', reason: expect.stringContaining('config.formatTokens') });
  });
});

describe('a free-form task', () => {
  it.each([
    `<think>${RAMBLE}</think>\n${task()}`,
    cut(`${task()}\n\n${RAMBLE}`),
    cut(`${task()}\n${task().slice(0, 30)}`),
    `<think>${DRAFT}</think>${task({ hardening_process: '@' }).replace('@', 'I hid the "work-energy" rule')}`,
    task({ relevant_quotes: ['@'] }).replace('@', 'the so-called "work-energy" theorem'),
    task().replace('24,', '24, // joules'),
    `${task()}\n\nNote: if no question fits I would return {}.`,
    `${task()}\nThat follows ${task({ question: 'the question', answer: 'the answer alone' })}`,
    `${DRAFT}\nThat is wrong.\n${task()}`,
    `{"task": ${task()}}`,
    task().replace('"answer_type"', '"Answer Type"'),
  ])('has the gold 24 (%#)', async (challenger) => {
    expect((await attempt({ challenger })).task).toMatchObject({ question: 'How much work?', answer: '24' });
  });

  it.each([
    ['declined', `<think>${DRAFT} No, this is wrong.</think>\n\nNo such question can be set.`],
    ['declined', task({ question: null, answer: null })],
    ['truncated', cut(`<think>${task()}`)],
    ['truncated', `<think>${task()}`],
    ['truncated', cut(`${DRAFT}\nWait, that is wrong. ${RAMBLE}`)],
    ['malformed', `${DRAFT}\nBetter: {"question": how much work, "answer": 24}`],
    ['wrong_type', task({ answer: '24 or 25' })],
    ['wrong_type', task({ answer: '2n' })],
    ['wrong_type', task({ answer: 'about half', answer_type: 'Boolean' })],
  ])('is %s (%#)', async (fault, challenger) => {
    expect((await attempt({ challenger })).fault).toBe(fault);
  });

  it.each([
    r`$\nu = 5$ Hz.`,
    r`$\tilde{x}$ and $A^\top$`,
    r`$\langle u, v \rangle$ in $ {\rm R}^2$`,
    r`$\tanh x \nmid y$, $\not\equiv$?`,
  ])('keeps the bare LaTeX of %s', async (question) => {
    const challenger = task({ question: '@' }).replace('@', () => question);
    expect((await attempt({ challenger })).task?.question).toBe(question);
  });

  it('takes a fraction without its quotes', async () => {
    const challenger = task({ answer_type: 'Expression' }).replace('24', '3/8');
    expect((await attempt({ challenger })).task?.answer).toBe('3/8');
  });

  it.each(['24 J', r`\boxed{24}`, '$24$', r`24\,\text{J}`])('does not let %s hide in its question', async (answer) => {
    const challenger = task({ question: 'It is 24. What is it?', answer });
    expect((await attempt({ challenger }, { rejectAnswerInQuestion: true })).fault).toBe('answer_in_question');
  });

  it('needs a finished line of answer in the compact style', async () => {
    const read = (challenger: FakeReply) => attempt({ challenger }, { style: 'compact' });
    expect((await read(cut(' Who?\nAnswer: Ada\nQuestion: And'))).task?.answer).toBe('Ada');
    expect((await read(cut(' Who?\nAnswer: Ada Love'))).fault).toBe('truncated');
    expect((await read('**Question:** Who?\n**Answer:** Ada')).task).toEqual({ question: 'Who?', answer: 'Ada' });
  });
});

describe('a multiple-choice task', () => {
  const choices = ['12 J', '24 J', '25 J', '48 J'];
  const listed = (form: string, letters = 'ABCD') =>
    choices.map((text, i) => form.replace('#', letters[i]!).replace('@', text));
  const lines = (form: string, letters?: string) => ['Which?', ...listed(form, letters)].join('\n');
  const inline = listed('#) @').join(' ');
  const read = (question: unknown, fields = {}) =>
    attempt(
      { challenger: JSON.stringify({ multiple_choice_question: question, multiple_choice_correct: 'B', ...fields }) },
      { taskFormat: 'mcq' },
    );

  it.each<[unknown, object?]>([
    [lines('- #) @')],
    [lines('**#)** @')],
    [lines('#) @').replace('B) 24 J', '**B) 24 J**')],
    [lines('#) @').replace('24 J', '24 J (correct)')],
    [lines('#) @', 'abcd'), { multiple_choice_correct: 'b' }],
    [lines('#) @').replaceAll('\n', '\\n')],
    [`${lines('#) @')}\n${listed('#) is right or wrong').join('\n')}`],
    [`Which? ${inline} Correct: B`],
    [`Which? ${inline} (The answer is B.)`],
    ['Which?', { options: listed('#) @') }],
    ['Which?', { choices }],
    ['Which?', { options: { A: '12 J', B: '24 J', C: '25 J', D: '48 J' } }],
    ['Which?', { options: choices.map((text, i) => ({ label: 'ABCD'[i], text })) }],
    [{ question: 'Which?', options: listed('#) @') }],
    [['Which?', ...listed('#) @')]],
    ...['Option B', '**B**', 'B) 24 J', '24 J'].map((named): [string, object] => [
      lines('#) @'),
      { multiple_choice_correct: named },
    ]),
  ])('is read from %j %j', async (question, fields) => {
    expect((await read(question, fields)).task).toMatchObject({ question: 'Which?', choices, answer: 'B' });
  });

  it.each([
    'It starts at point A. It stops at point B. Which?',
    'From A. To B. To C. To D. Which?',
    'Of (A) and (B) which?',
  ])('leaves the letters of %j in the question', async (question) => {
    expect((await read(`${question} ${inline}`)).task).toMatchObject({ question, choices });
  });

  it.each([
    { options: choices, multiple_choice_correct: 'B or C' },
    { options: [...choices, '50 J'] },
    { options: choices.slice(1) },
  ])('refuses %j', async (fields) => {
    expect((await read('Which?', fields)).fault).toBe('bad_options');
  });
});

describe("the Reasoner's answer", () => {
  it.each([
    ['ok', r`So \boxed{24}. I have put it in \boxed{...} as asked.`],
    ['truncated', cut(r`<think>Maybe \boxed{24}. Wait, that is wrong, let me redo`)],
    ['unparseable', r`<think>Maybe \boxed{24}. No.</think>The answer is **25**.`],
    ['unparseable', r`Maybe \boxed{24}. No.</think>The answer is **25**.`],
  ])('is %s in %j', async (status, reasoner) => {
    expect((await attempt({ reasoner })).answers[0]?.grade.status).toBe(status);
  });

  it.each([
    ['Integer', '24 J', '24', '24 N'],
    ['Integer', '$24$', '24', '24.2'],
    ['Integer', r`\boxed{24}`, '24', '25'],
    ['Float', '3/8', '0.375', '0.38'],
    ['Float', '37.5%', '0.375', '3.75'],
    ['Float', r`1.5 \times 10^{8}`, '150000000', '1.5'],
    ['Float', '0.333', r`\frac{1}{3}`, '0.3'],
    ['Float', '4.43', '4.427', '4.42'],
    ['String', 'CO2', r`\text{CO}_2`, r`\text{CO}`],
    ['String', '0.5', r`\frac{1}{2}`, '5'],
    ['Boolean', 'true', r`\text{Yes}`, r`\text{No}`],
    ['Boolean', 'yes', r`\text{True}`, r`\text{yes or no}`],
    ['Boolean', 'False', 'no', 'true'],
    ['Expression', 'omega*r*sin(theta)', r`\omega r\sin\theta`, r`\omega r\cos\theta`],
    ['Expression', 'N0*exp(-k*t)', 'N_0 e^{-kt}', 'N_0 e^{kt}'],
    ['Expression', 'm1*m2/(m1+m2)', r`\frac{m_1 m_2}{m_1+m_2}`, r`\frac{m_1}{m_1+m_2}`],
    ['Expression', 'C(n,2)', r`\binom{n}{2}`, r`\binom{n}{3}`],
    ['Expression', '0.333', '333/1000', '1/3'],
  ])('to the %s %s may be %s but not %s', async (answer_type, answer, right, wrong) => {
    const challenger = task({ answer, answer_type });
    const score = async (given: string) => {
      const made = await attempt({ challenger, reasoner: `\\boxed{${given}}` });
      return [made.task?.answer, made.answers[0]?.grade.score];
    };
    expect([await score(right), await score(wrong)]).toEqual([
      [answer, 1],
      [answer, 0],
    ]);
  });

  it("is not rounded where it only repeats the question's arithmetic", async () => {
    const challenger = task({ question: 'What is 10/7 as a decimal?', answer: 1.43, answer_type: 'Float' });
    expect((await attempt({ challenger, reasoner: r`\boxed{10/7}` })).answers[0]?.grade.score).toBe(0);
  });
});

describe('giving up', () => {
  const declined = task({ question: '', answer: '' });

  it.each<[string, Replies['challenger'], Partial<SpiceConfig>, number, boolean]>([
    ['cut off and declined in turn', (i) => (i % 2 ? declined : cut('Hm')), {}, 4, true],
    ['malformed once', (i) => (i === 1 ? 'Hm' : declined), {}, 6, true],
    ['always malformed', 'Hm', {}, 10, false],
    ['valid just in time', (i) => (i === 3 ? task() : declined), {}, 4, false],
    ['declined, with the setting off', declined, { giveUpAfter: 0 }, 10, false],
    ['declined, with fixed attempts', declined, { attempts: 'fixed' }, 10, false],
  ])('when %s', async (_, challenger, config, made, gaveUp) => {
    const { outcome } = await play({ challenger }, { maxAttempts: 10, giveUpAfter: 4, ...config });
    expect([outcome.attempts.length, outcome.gaveUp]).toEqual([made, gaveUp]);
  });

  it('is shown, and an episode of an earlier release never gave up', async () => {
    const episode = await play({ challenger: declined }, { maxAttempts: 10, giveUpAfter: 2 });
    const { gaveUp: _, ...outcome } = episode.outcome;
    const stage = { kind: 'rl', name: 'self-play', steps: 1 } as const;
    const view = { config: spiceConfig.parse({}), state: null, stage, step: 1 };
    const game = spice.games.self_play!;
    const seen = (each: RoundEpisode) => [
      game.metrics!([each], view)['challenger/gave_up'],
      JSON.stringify(game.panels!(each, view)).includes('Gave up'),
      game.score(each, view).map(({ value }) => value),
    ];
    expect(seen(episode)).toEqual([1, true, [-0.1, -0.1]]);
    expect(seen({ ...episode, outcome })).toEqual([0, false, [-0.1, -0.1]]);
  });
});
