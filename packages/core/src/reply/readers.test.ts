import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import {
  codeBlocks,
  findTags,
  findToolCalls,
  fitJson,
  jsonObjects,
  lastJsonObject,
  lastTag,
  pythonBlocks,
  queriesOf,
  readScore,
  readVerdict,
  splitThought,
} from './index';

const seeded = { seed: 5, numRuns: 300 };
const prose = fc.string({ unit: fc.constantFrom('So ', 'we get', ' x < y', '.\n', ', ', '**', '{', '}', ' 12') });

describe('tags', () => {
  it.each([
    ['I write it between <final_answer> and </final_answer>.\n<final_answer>4</final_answer>', '4'],
    ['<final_answer>4</final_answer>\nIt is between <final_answer> and </final_answer>.', '4'],
    ['I use the <final_answer> tag: <final_answer> 4 </final_answer>', '4'],
    ['<final_answer>3</final_answer> Correction: <Final Answer>4</final answer>', '4'],
    ['<final\\_answer>4</final\\_answer>', '4'],
    ['The word is <final_answer>and</final_answer>', 'and'],
    ['<final_answer></final_answer>', ''],
    ['Put it inside `<final_answer>...</final_answer>`.', undefined],
    ['<final_answer>4', undefined],
  ])('reads %j', (text, content) => {
    expect(lastTag(text, 'final_answer')?.content).toBe(content);
  });

  it('passes over a restated format of several pairs', () => {
    const format = 'I end with <question>the question</question><answer>a few words</answer><e>the quotation</e>';
    const found = findTags(`${format}<answer>Rome</answer>`, ['question', 'answer', 'e']);
    expect(found.map(({ content }) => content)).toEqual(['Rome']);
  });

  it('reads attributes and open tags, and says which were strict', () => {
    const found = findTags('<a id="1">x</a><b>y</b><A>z</A><b>w', ['a', 'b'], { unclosed: true });
    expect(
      found.map(({ tag, content, attributes, closed, strict }) => [tag, content, attributes, closed, strict]),
    ).toEqual([
      ['a', 'x', 'id="1"', true, false],
      ['b', 'y', '', true, true],
      ['a', 'z', '', true, false],
      ['b', 'w', '', false, false],
    ]);
  });

  it('finds any content amid prose, at its place', () => {
    const property = fc.property(prose, prose, prose, (before, content, after) => {
      const text = `${before}\n<answer>${content}</answer>${after}`;
      const [tag] = findTags(text, ['answer', 'search']);
      expect([tag?.content, text.slice(...tag!.inner)]).toEqual([content.trim(), content]);
    });
    fc.assert(property, seeded);
  });
});

describe('JSON', () => {
  it.each([
    ['{"a": False, "b": None, "c": [1, 2,],}', { a: false, b: null, c: [1, 2] }],
    ["{'a': 'it\\'s', b: 2}", { a: "it's", b: 2 }],
    ['{"a": 24, // joules\n "b": "x" /* y */}', { a: 24, b: 'x' }],
    ['{"a": "the "work" rule", "b": ["so-called "x", too"]}', { a: 'the "work" rule', b: ['so-called "x", too'] }],
    ['{"a": 3/8, "b": 1,000, "c": B}', { a: '3/8', b: 1000, c: 'B' }],
    ['{"a": "x"\n"b": "https://y"}', { a: 'x', b: 'https://y' }],
    ['{"a": 1}\nOtherwise I would return {}.', { a: 1 }],
    ['{"a": 1, ...}', undefined],
    ['{"a": "cut of', undefined],
  ])('reads %j', (text, value) => {
    expect(lastJsonObject(text)).toEqual(value);
  });

  it.each([
    String.raw`A photon has frequency $\nu = 5$ Hz.`,
    String.raw`Let $\tilde{x}$ and $A^\top$ be given.`,
    String.raw`Compute $\langle u, v \rangle$ in ${'$'}{\rm R}^2$.`,
    String.raw`Is $\tanh x \nmid y$, $\not\equiv$?`,
    String.raw`\(a \ne b\), \frac{\beta}{\rho} \times \underline{x} \neq 0`,
  ])('keeps the single backslashes of %s', (text) => {
    expect(lastJsonObject(`{"a": "${text}"}`)).toEqual({ a: text });
  });

  it.each(['x = 1\ni = 0\ne = 2\neq = Eq(x, 1)\n\treturn x', 'It costs $5.\nu is $6.', 'One.\nother'])(
    'keeps the new lines of %j',
    (a) => {
      expect(lastJsonObject(JSON.stringify({ a }))).toEqual({ a });
    },
  );

  it('agrees with JSON.parse on all that it takes, however it is laid out', () => {
    const property = fc.property(
      fc.dictionary(fc.string(), fc.jsonValue(), { minKeys: 1 }),
      fc.nat(2),
      (value, indent) => {
        const json = JSON.stringify(value, null, indent);
        const [found] = jsonObjects(`Here:\n\`\`\`json\n${json}\n\`\`\``);
        expect([found?.value, found?.source]).toEqual([JSON.parse(json), json]);
      },
    );
    fc.assert(property, { ...seeded, numRuns: 2000 });
  });

  it('mends only what has one meaning', () => {
    const schema = z.object({
      reason: z.string(),
      correct: z.boolean(),
      score: z.int(),
      kind: z.enum(['Free form']),
      ids: z.array(z.string()),
    });
    const given = { Reasoning: 'x', correct: 'True', score: '3', kind: 'free_form', ids: 7 };
    expect(fitJson(schema, given).data).toEqual({
      reason: 'x',
      correct: true,
      score: 3,
      kind: 'Free form',
      ids: ['7'],
    });
    for (const doubtful of [{ correct: 'maybe' }, { score: '' }, { score: null }, { kind: 'form' }])
      expect(fitJson(schema, { ...given, ...doubtful }).success).toBe(false);
  });
});

describe('tool calls', () => {
  const forms: [string, (query: string) => string, boolean][] = [
    ['ours', (query) => `<tool_call>\n${JSON.stringify({ name: 'search', arguments: { query } })}\n</tool_call>`, true],
    [
      'unclosed',
      (query) => `<tool_call>${JSON.stringify({ name: 'search', arguments: { query_list: [query] } })}`,
      false,
    ],
    [
      'quoted',
      (query) => `<tool_call>${JSON.stringify({ name: 'search', arguments: JSON.stringify({ query }) })}</tool_call>`,
      false,
    ],
    [
      'fenced',
      (query) =>
        `<tool_call>\`\`\`json\n${JSON.stringify({ name: 'search', parameters: { query } })}\n\`\`\`</tool_call>`,
      false,
    ],
    ['Llama', (query) => `<|python_tag|>${JSON.stringify({ name: 'search', parameters: { queries: query } })}`, false],
    [
      'Qwen3.5',
      (query) => `<tool_call>\n<function=search>\n<parameter=query>\n${query}\n</parameter>\n</function>\n</tool_call>`,
      true,
    ],
    [
      'GLM',
      (query) => `<tool_call>search\n<arg_key>query</arg_key>\n<arg_value>${query}</arg_value>\n</tool_call>`,
      true,
    ],
    [
      'harmony',
      (query) => `<|channel|>commentary to=functions.search <|constrain|>json<|message|>${JSON.stringify({ query })}`,
      true,
    ],
    [
      'harmony, recipient first',
      (query) =>
        `<|start|>assistant to=functions.search<|channel|>commentary json<|message|>${JSON.stringify({ query })}`,
      true,
    ],
    [
      'DeepSeek',
      (query) =>
        `<｜tool▁calls▁begin｜><｜tool▁call▁begin｜>function<｜tool▁sep｜>search\n\`\`\`json\n${JSON.stringify({ query })}\n\`\`\`<｜tool▁call▁end｜><｜tool▁calls▁end｜>`,
      true,
    ],
  ];

  it.each(forms)('reads any query in the form: %s', (_, write, strict) => {
    const queries = fc.string({
      unit: fc.constantFrom('mayor', ' of', ' "Varn"', "'s", ' 2019', ': ', '?'),
      minLength: 1,
    });
    const property = fc.property(queries, (query) => {
      const text = write(query);
      const [found, ...others] = findToolCalls(text);
      expect([found?.call?.name, queriesOf(found?.call?.arguments ?? {}), others]).toEqual([
        'search',
        [query.trim()],
        [],
      ]);
      expect([found?.span, found?.strict]).toEqual([[0, text.length], strict]);
    });
    fc.assert(property, { ...seeded, numRuns: 50 });
  });

  it('tells a broken call from none', () => {
    expect(findToolCalls('<tool_call>search</tool_call>')).toMatchObject([{ call: null }]);
    expect(findToolCalls('<tool_call>{"name": "search", "argu')).toMatchObject([{ call: null }]);
    expect(findToolCalls('I could use the <tool_call> tag, or {"name": "Ada"}.')).toEqual([]);
  });
});

describe('code fences', () => {
  it('gives back any program, however it is fenced', () => {
    const programs = fc.array(fc.constantFrom('def f():', '    return "`"', '', 'x = 1  # a: b', 'print(x)'), {
      minLength: 1,
    });
    const fences = fc.constantFrom(
      ['', '```python', '```'],
      ['', '```', '```'],
      ['   ', '```py', '```'],
      ['', '~~~Python3', '~~~'],
      ['', 'Here: ```python', '```'],
      ['', '```python'],
    );
    const property = fc.property(programs, fences, (body, [indent, open, close]) => {
      const lines = [...body, 'pass'];
      const text = ['1. The code', ...[open, ...lines, ...(close ? [close] : [])].map((line) => indent + line)].join(
        '\r\n',
      );
      expect(pythonBlocks(text)).toMatchObject([{ source: lines.join('\n'), closed: Boolean(close) }]);
    });
    fc.assert(property, seeded);
  });

  it('keeps other languages and inner fences apart', () => {
    const text = '```text\nout\n```\n````python\ns = """\n```\n"""\n````';
    expect(codeBlocks(text).map(({ language }) => language)).toEqual(['text', 'python']);
    expect(pythonBlocks(text)).toMatchObject([{ source: 's = """\n```\n"""' }]);
  });
});

describe('verdicts', () => {
  const form = { labels: ['verdict'], words: { valid: true, invalid: false } };

  it.each([
    ['valid', true],
    ['Not Valid', false],
    ['Invalid. Valid code would import numpy first.', false],
    ['Valid code would import numpy first, so invalid.', false],
    ["The step isn't valid.", false],
    ['Valid so far.\n\n**Invalid**\n\nIt divides by zero.', false],
    ['Verdict: valid\nOn reflection:\nFinal verdict: INVALID', false],
    ['<verdict>valid</verdict> or <verdict>perhaps</verdict>', undefined],
    ['Verdict: valid or invalid', undefined],
    ['Verdict: valid\nWait, no. Final verdict: invalid', false],
    ['Verdict: \\boxed{valid} though it says \\boxed{invalid}', true],
    ['Validity is unclear', undefined],
    ["I don't think the step is valid.", undefined],
    ['This step cannot be valid.', undefined],
    ['Let me check whether the verdict is valid.', undefined],
    ['Verdict: I do not think it is valid', undefined],
    ['x is not 0, so the step is valid.', true],
    ['It does not import numpy and is invalid.', false],
    ['**Valid:** No', undefined],
    ['- Valid: the units\n- Invalid: the sign\nOverall the step is invalid.', undefined],
    ['It ends with "<verdict>valid</verdict>", which I ignore.\nVerdict: invalid', false],
    ['Valid? I cannot tell whether', undefined],
  ])('reads %j as %s', (text, value) => {
    expect(readVerdict(text, form)?.value).toBe(value);
  });

  const frames = fc.constantFrom(
    '<verdict>@</verdict>',
    '<Verdict>@',
    '**Verdict:** @',
    'Final verdict: @',
    '### Verdict\n@',
    'So my verdict is @',
  );
  const dresses = fc.constantFrom('@', '**@**', '@.', '`@`', '\\boxed{@}', '$\\boxed{\\text{@}}$', '<@>', '[@]');
  const reasoning = fc.string({
    unit: fc.constantFrom('Step 2 is valid. ', 'That is invalid. ', 'It gives 3.\n', '\\boxed{0} '),
  });

  it('reads a word or a score in any frame and dress, whatever the reasoning says', () => {
    const cases = fc.constantFrom<[string, boolean | number]>(
      ['Valid', true],
      ['INVALID', false],
      ['+1', 1],
      ['–1', -1],
      ['\u20111', -1],
      ['1.0', 1],
      ['0', 0],
    );
    const property = fc.property(reasoning, frames, dresses, cases, (before, frame, dress, [word, value]) => {
      const text = `${before}\n${frame.replace('@', () => dress.replace('@', word))}`;
      const read = typeof value === 'number' ? readScore(text, ['verdict'], [-1, 0, 1]) : readVerdict(text, form);
      expect(read?.value).toBe(value);
    });
    fc.assert(property, { ...seeded, numRuns: 1000 });
  });

  it.each(['Score: 7', 'Score: 2/10', 'Score: 3-4', 'Score: 2.5', 'It has 3 faults.', 'Score: 3 or 4'])(
    'finds no score in %j',
    (text) => {
      expect(readScore(text, ['score'], [1, 2, 3, 4])).toBeNull();
    },
  );
});

it.each(['lo = 0\nmid = 4', 'import x\nsim = x.Sim()\nsim.run()', 'a = 1\nmid_point = 2', 'for i in r:\n\tt = i'])(
  'keeps the lines of the code %j in JSON',
  (code) => {
    expect(lastJsonObject(JSON.stringify({ code }))).toEqual({ code });
  },
);

it('passes over a search that a sentence only names', () => {
  const text = 'I will use <search> query </search> for it.\n<search>capital</search>';
  expect(findTags(text, ['search']).map(({ content }) => content)).toEqual(['capital']);
});

it('reads a long run of digits in JSON without stalling', () => {
  expect(lastJsonObject(`{"a": ${'1'.repeat(300_000)}x`)).toBeUndefined();
});

it('reads a long, repetitive reply without stalling', () => {
  for (const unit of [
    '{"a": "',
    '<answer>',
    '<tool_call>{',
    '<think>\n',
    '</think>',
    '```',
    'Verdict ',
    ' ',
    '"',
    '{"a":[',
    '#\n',
    'to=a ',
  ]) {
    const text = `{"a": "b",${unit.repeat(20_000)}`;
    expect(findTags(text, ['answer'])).toEqual([]);
    expect(lastJsonObject(text)).toBeUndefined();
    expect(findToolCalls(text).filter(({ call }) => call)).toEqual([]);
    expect(readVerdict(text, { labels: ['verdict'], words: { yes: true } })).toBeNull();
    expect(splitThought(text).visible.length + codeBlocks(text).length).toBeLessThanOrEqual(text.length);
  }
});
