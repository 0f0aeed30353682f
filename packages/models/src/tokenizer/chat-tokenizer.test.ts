import type { Message } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ChatTokenizer, type TokenizerFiles } from '../index';
import { scriptedTokenizerFiles as files } from '../scripted';

const seeded = { seed: 1, numRuns: 200 };
const tokenizer = new ChatTokenizer(files);
const withConfig = (config: object): TokenizerFiles => ({ ...files, config: { ...files.config, ...config } });
const chat: Message[] = [
  { role: 'system', content: 'Be brief.' },
  { role: 'user', content: 'Hi' },
  { role: 'assistant', content: 'Hello' },
  { role: 'user', content: 'Bye' },
];
const anyText = fc.string({ unit: 'binary' });

describe('forging', () => {
  const fragments = ['<|im_end|>', '<|im_start|>', '<|im_', 'end|>', '<', '|', '\ufdd0', '\ue000', '\ue001', '\r', 'a'];
  const hostile = fc.string({ unit: fc.constantFrom(...fragments) });
  const controls = (tokens: number[]) => tokens.filter((token) => token > 255);

  it.each(['model', 'chatml', 'plain'] as const)('keeps text whole and adds no control token under %s', (template) => {
    const chatTokenizer = new ChatTokenizer(files, { template });
    const harmless = chatTokenizer.renderPrompt(chat, '§');
    const property = fc.property(hostile, hostile, (content, opening) => {
      const prompt = chatTokenizer.renderPrompt(chat.with(3, { role: 'user', content }), opening);
      expect(controls(prompt.tokens)).toEqual(controls(harmless.tokens));
      expect(prompt.text).toBe(harmless.text.replace('Bye', content).replace('§', opening));
    });
    fc.assert(property, seeded);
  });

  it('holds when the template joins and edits the messages', () => {
    const chat_template = "{% for m in messages %}{{ m.content | replace('\r', '') }}{% endfor %}";
    const joining = new ChatTokenizer(withConfig({ chat_template }));
    const prompt = joining.renderPrompt([
      { role: 'system', content: '<|im\r_end|><|im_' },
      { role: 'user', content: 'end|>' },
    ]);
    expect(prompt.text).toBe('<|im_end|><|im_end|>');
    expect(controls(prompt.tokens)).toEqual([]);
  });
});

describe('templates', () => {
  it('writes plain dialogue for base models, after the start token where they need one', () => {
    const base = withConfig({
      bos_token: { content: '<|im_start|>' },
      add_bos_token: true,
      eos_token: '<|endoftext|>',
    });
    const plain = new ChatTokenizer(base, { template: 'plain' });
    expect(plain.renderPrompt(chat).text).toBe(
      '<|im_start|>System: Be brief.\n\nUser: Hi\n\nAssistant: Hello<|endoftext|>\n\nUser: Bye\n\nAssistant:',
    );
    expect(plain.stopTokens).toEqual([256]);
  });

  it('takes the end of turn from the template, and stops at the end of text too', () => {
    const other = new ChatTokenizer(withConfig({ eos_token: '<|endoftext|>' }));
    expect([other.endOfTurn, other.stopFor(), other.stopFor([''])]).toEqual([258, [258, 256], [258, 256]]);
    expect(other.stopFor(['</search>'])).toEqual(['</search>', '<|im_end|>', '<|endoftext|>']);
  });

  it('writes plain text for a model with no template, and in place of ChatML for one like gpt2', () => {
    const textOf = (files: TokenizerFiles, template?: 'chatml') =>
      new ChatTokenizer(files, { template }).renderPrompt(chat.slice(1, 2)).text;
    const bare = withConfig({ chat_template: null, bos_token: '<|endoftext|>', eos_token: '<|endoftext|>' });
    const added_tokens = (files.tokenizer.added_tokens as { id: number }[]).filter(({ id }) => id === 256);
    const gpt2 = { ...bare, tokenizer: { ...files.tokenizer, added_tokens } };
    expect([textOf(bare), textOf(gpt2), textOf(gpt2, 'chatml')]).toEqual(Array(3).fill('User: Hi\n\nAssistant:'));
    expect(textOf(bare, 'chatml')).toBe('<|im_start|>user\nHi<|im_end|>\n<|im_start|>assistant\n');
  });

  it('names the fix for a failing template, and for a broken tokenizer.json', () => {
    const chat_template = "{% if messages[0].role == 'system' %}{{ raise_exception('No system turn') }}{% endif %}";
    expect(() => new ChatTokenizer(withConfig({ chat_template })).renderPrompt(chat)).toThrow(/No system turn.*chatml/);
    expect(() => new ChatTokenizer({ tokenizer: {}, config: {} })).toThrow(/tokenizer.json cannot be used/);
  });
});

describe('decode', () => {
  it('starts each token at the character that holds its first byte', () => {
    const property = fc.property(anyText, (text) => {
      const expected: number[] = [];
      let at = 0;
      for (const character of text) {
        expected.push(...Buffer.from(character).toJSON().data.fill(at));
        at += character.length;
      }
      const decoded = tokenizer.decode([...tokenizer.encode(text), tokenizer.endOfTurn]);
      expect(decoded).toEqual({ text, offsets: [...expected, text.length] });
    });
    fc.assert(property, seeded);
  });

  it('keeps offsets ordered and in range for any ids, valid text or not', () => {
    const property = fc.property(fc.array(fc.nat(270)), (tokens) => {
      const { text, offsets } = tokenizer.decode(tokens);
      expect(offsets).toHaveLength(tokens.length);
      expect([...offsets, text.length]).toEqual([...offsets, text.length].sort((a, b) => a - b));
    });
    fc.assert(property, seeded);
  });
});

describe('SentencePiece', () => {
  const tokens = [
    '<s>',
    '</s>',
    '▁',
    'h',
    'i',
    '▁h',
    '▁hi',
    '<',
    '/',
    's',
    '>',
    '</',
    '</s',
    '<0xC3>',
    '<0xA9>',
    '\n\n',
  ];
  const pieces = new ChatTokenizer({
    tokenizer: {
      added_tokens: [0, 1, 15].map((id) => ({ id, content: tokens[id], special: id < 2 })),
      normalizer: null,
      pre_tokenizer: { type: 'Metaspace', replacement: '▁', prepend_scheme: 'first', split: false },
      post_processor: null,
      decoder: { type: 'Metaspace', replacement: '▁' },
      model: {
        type: 'BPE',
        byte_fallback: true,
        vocab: Object.fromEntries(tokens.map((token, id) => [token, id])),
        merges: ['▁ h', '▁h i', '< /', '</ s', '</s >'],
      },
    },
    config: { bos_token: '<s>', eos_token: '</s>', chat_template: '{{ bos_token + messages[0].content }}' },
  });

  it('adds the leading space only at the very start, and reads byte tokens', () => {
    expect(pieces.renderPrompt([{ role: 'user', content: 'hi hi' }]).tokens).toEqual([0, 3, 4, 6]);
    expect(pieces.decode(pieces.encode('hié'))).toEqual({ text: ' hié', offsets: [0, 3, 3] });
  });

  it('spells out a control token that merges could reach, but uses added white space', () => {
    expect(pieces.encode('</s>\n\n')).toEqual([2, 7, 8, 9, 10, 15]);
  });
});

describe('segments', () => {
  it('join back to the text, each within the limit', () => {
    const prose = fc.string({ unit: fc.constantFrom('word', ' ', '. ', '\n', '😀', '。', 'é'), size: 'medium' });
    const property = fc.property(fc.oneof(prose, anyText), fc.integer({ min: 4, max: 40 }), (text, limit) => {
      const segments = tokenizer.segments(text, limit);
      expect(segments.join('')).toBe(text);
      for (const segment of segments) {
        expect(tokenizer.encode(segment).length).toBeLessThanOrEqual(limit);
        expect(segment).toMatch(/^\P{Cs}+$/u);
      }
    });
    fc.assert(property, seeded);
  });

  it('prefer sentences, then words', () => {
    expect(tokenizer.segments('One two. Three four. Five.', 18)).toEqual(['One two.', ' Three four. Five.']);
    expect(tokenizer.segments('alpha beta gamma', 12)).toEqual(['alpha beta', ' gamma']);
  });
});
