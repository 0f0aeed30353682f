import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readThoughts, replyOf, splitThought, stopEnd } from './index';

const seeded = { seed: 3, numRuns: 500 };
const ANALYSIS = '<|channel|>analysis<|message|>';
const FINAL = '<|end|><|start|>assistant<|channel|>final<|message|>';
const CALL = '<|start|>assistant<|channel|>commentary to=functions.search <|constrain|>json<|message|>{}';

describe('splitThought', () => {
  it.each([
    ['Four.', null, 'Four.'],
    ['Agent\u202f1: 1\u202f000\u202fJ', null, 'Agent 1: 1\u202f000 J'],
    ['\n<think>\nHm.\n</think>\n\nFour.', 'Hm.', 'Four.'],
    ['Hm.\n</think>\n\nFour.', 'Hm.', 'Four.'],
    ['<think>\n<think>Hm.</think>Four.', 'Hm.', 'Four.'],
    ['<thinking>Hm.</thinking>Four.', 'Hm.', 'Four.'],
    ['[THINK]Hm.[/THINK]Four.', 'Hm.', 'Four.'],
    ['<judge>Yes</judge><think>a</think>Four.', 'a', '<judge>Yes</judge>\nFour.'],
    [
      '<think>Reason inside <think></think> tags, so 5.</think>Four.',
      'Reason inside <think></think> tags, so 5.',
      'Four.',
    ],
    [
      '<think>Use <think> reasoning </think> first, so 5.</think>Four.',
      'Use <think> reasoning </think> first, so 5.',
      'Four.',
    ],
    ['<think>Hm.</think>Four.</think>\n', 'Hm.', 'Four.'],
    ['s = "<think>a</think>b"', null, 's = "<think>a</think>b"'],
    ['I use <think> tags. Four.', null, 'I use <think> tags. Four.'],
    ['Four. It ended with `</think>` too.', null, 'Four. It ended with `</think>` too.'],
    ['{"reason": "it wrote x</think>y"}', null, '{"reason": "it wrote x</think>y"}'],
    [`${ANALYSIS}Hm </think> 5.${FINAL}Four.`, 'Hm </think> 5.', 'Four.'],
    [`Hm.${FINAL}Four.`, 'Hm.', 'Four.'],
    ['<|channel|>final<|message|>Four.', null, 'Four.'],
    [`${ANALYSIS}Hm.<|end|>${CALL}`, 'Hm.', CALL],
  ])('reads %j', (text, thought, visible) => {
    expect(splitThought(text)).toEqual({ thought, visible, unfinished: false });
  });

  it.each(['<think>So \\boxed{4}. Wait', `${ANALYSIS}So \\boxed{4}.`, `${ANALYSIS}So 4.<|end|>`])(
    'shows nothing of %j',
    (text) => {
      expect(splitThought(text)).toMatchObject({ visible: '', unfinished: true });
    },
  );

  it.each([
    'It goes in <thinking> tags, closed by </thinking>.',
    'A draft:\n<thinking>Hm.</thinking>',
    'I end with `</think>` and reply.',
    'I start with <think>, end with </think>, and reply.',
    'The format:\n<think>...</think>',
    'I reason first (<think></think>).',
  ])('lets a thought go on after %j', (words) => {
    const text = `<think>\n${words} Maybe <answer>5</answer>. Wait`;
    expect(splitThought(text)).toMatchObject({ visible: '', unfinished: true });
    expect(splitThought(text.slice(7), { inThought: true }).visible).toBe('');
    expect(stopEnd(text, ['</answer>'], readThoughts(text, { causal: true }).asides)).toBeNull();
    expect(splitThought(`${text}\n</think>\n\nFour.`).visible).toBe('Four.');
  });

  it.each([
    '<think>I use the <think> tag.</think>',
    '<think>\n<thinking>Hm.</thinking>',
    '<think>Hm.</thinking>',
    '<think>...</think>',
    '<think> Hm </think> ',
  ])('ends the thought %j', (thought) => {
    expect(splitThought(`${thought}Four.`).visible).toBe('Four.');
  });

  it('hides a thought that opens after a sentence, and never closes', () => {
    expect(splitThought('Sure! <think>So \\boxed{4}. Wait')).toMatchObject({ visible: 'Sure! ', unfinished: true });
  });

  const words = fc.string({
    unit: fc.constantFrom('a', ' b', '\n', '<answer>', '</answer>', '\\boxed{1}', '{"a": 1}', '<'),
  });
  const ways = fc.constantFrom(['<think>', '</think>'], ['<think>\n', '\n</think>\n\n'], [ANALYSIS, FINAL]);

  it('gives the reply whatever the thought holds, and nothing of any prefix of the thought', () => {
    const property = fc.property(ways, words, words, fc.nat(), ([open, close], thought, reply, cut) => {
      expect(splitThought(open + thought + close + reply)).toEqual({
        thought: thought.trim(),
        visible: reply.trimStart(),
        unfinished: false,
      });
      expect(splitThought(open + thought.slice(0, cut % (thought.length + 1)))).toMatchObject({
        visible: '',
        unfinished: true,
      });
    });
    fc.assert(property, seeded);
  });

  it('keeps asides in order and places unmoved, for any jumble of markers', () => {
    const jumble = fc.string({
      unit: fc.constantFrom('<think>', '</think>', ANALYSIS, FINAL, CALL, '<|end|>', 'a', ' ', '\n'),
    });
    const property = fc.property(jumble, fc.boolean(), (text, inThought) => {
      const reading = readThoughts(text, { inThought });
      const edges = reading.asides.flatMap(({ span, words = [] }) => [span[0], ...words, span[1]]);
      expect([...edges, text.length]).toEqual([...edges, text.length].sort((a, b) => a - b));
      const { inPlace } = replyOf({ text, reading });
      expect(inPlace).toHaveLength(text.length);
      expect([...inPlace].every((char, i) => char === ' ' || char === text[i])).toBe(true);
    });
    fc.assert(property, { ...seeded, numRuns: 3000 });
  });
});

describe('replyOf', () => {
  it('asks a model that can think to do so first', () => {
    const first = (text: string) => replyOf({ text }).thoughtFirst;
    expect(['<think>a</think>b', ` ${ANALYSIS}a${FINAL}b`].map(first)).toEqual([true, true]);
    expect(['b', 'b<think>a</think>', 'a</think>b', '<think>a'].map(first)).toEqual([false, false, false, false]);
  });

  it('writes every way of thinking in the same tags', () => {
    expect(replyOf({ text: `${ANALYSIS}a${FINAL}b` }).tagged).toBe('<think>a</think>b');
    expect(replyOf({ text: 'b', reading: { asides: [], reasoning: 'a' } })).toMatchObject({
      tagged: '<think>a</think>b',
      thoughtFirst: true,
    });
  });

  it('reads a generation that was stored with no reading by its prompt', () => {
    const stored = (promptText: string, text: string) => replyOf({ promptText, text, offsets: [0], stop: 'length' });
    expect(stored('<|im_start|>assistant\n<think>\n', 'So \\boxed{4}. Wait')).toMatchObject({
      visible: '',
      unfinished: true,
    });
    expect(stored('assistant\n<think>\n', 'a\n</think>\n\nb')).toMatchObject({ visible: 'b', thoughtFirst: true });
    expect(stored('assistant\n<think>\n\n</think>\n\n', 'b')).toMatchObject({ visible: 'b', thoughtFirst: true });
    expect(stored('<|im_start|>assistant\n', 'b')).toMatchObject({ visible: 'b', thoughtFirst: false });
  });
});

describe('stopEnd', () => {
  const kept = (text: string, stops: string[]) =>
    text.slice(0, stopEnd(text, stops, readThoughts(text, { causal: true }).asides) ?? undefined);

  it.each([
    ['<think><answer>a</answer></think><answer>b</answer>', 'c', '</answer>'],
    ['I write it between <answer> and </answer>.\n<answer>b</answer>', 'c', '</answer>'],
    ['<search>a</search>', ' made up </think><search>b</search>', '</search>'],
    ['<think>\na\n</think>\n\nb\n', 'c', '\n'],
    ['<think>a</think>', 'b', '</think>'],
  ])('keeps %j', (turn, rest, stop) => {
    expect(kept(turn + rest, [stop])).toBe(turn);
  });
});
