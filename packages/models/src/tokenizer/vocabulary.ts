import { isUtf8 } from 'node:buffer';
import { Tokenizer } from '@huggingface/tokenizers';
import { messageOf, UserError } from '@sparring/core';
import { z } from 'zod';
import { BYTE_CHARACTERS, bytesOfByteLevel, bytesOfSentencePiece } from './bytes';
import type { TokenizerFiles } from './files';

const addedTokensSchema = z
  .array(
    z.object({
      id: z.int(),
      content: z.string().min(1),
      special: z.boolean().default(false),
      lstrip: z.boolean().default(false),
      rstrip: z.boolean().default(false),
    }),
  )
  .default([]);
export type AddedToken = z.infer<typeof addedTokensSchema>[number];

/** Read without building the vocabulary, which takes seconds for a large one. */
export function addedTokensOf({ tokenizer }: TokenizerFiles): AddedToken[] {
  return addedTokensSchema.safeParse(tokenizer.added_tokens).data ?? [];
}

interface PreTokenizerConfig {
  type: string;
  pretokenizers?: PreTokenizerConfig[];
  [setting: string]: unknown;
}

const GPT2_WORDS = String.raw`'s|'t|'re|'ve|'m|'ll|'d| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+`;

/**
 * The JavaScript library reads digits as ASCII only, and white space as JavaScript does, in two built-in steps.
 * Spelling those steps as splits, whose patterns it does translate, gives the ids of the Rust library.
 */
function withExactSplits(step: PreTokenizerConfig): PreTokenizerConfig {
  const split = (Regex: string) => ({ type: 'Split', pattern: { Regex }, behavior: 'Isolated', invert: false });
  if (step.pretokenizers) return { ...step, pretokenizers: step.pretokenizers.map(withExactSplits) };
  if (step.type === 'Digits') return split(step.individual_digits ? String.raw`\p{N}` : String.raw`\p{N}+`);
  if (step.type !== 'ByteLevel' || step.use_regex === false || step.add_prefix_space) return step;
  return { type: 'Sequence', pretokenizers: [split(GPT2_WORDS), { ...step, use_regex: false }] };
}

/** Captures any of the texts, the longest first, so that `split` keeps the matches at the odd places. */
export function anyOf(texts: Iterable<string>): RegExp {
  const escaped = [...texts]
    .sort((a, b) => b.length - a.length)
    .map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`(${escaped.join('|') || '(?!)'})`, 'g');
}

const parsed = new WeakMap<object, Vocabulary>();

/** A parsed tokenizer.json, in which control tokens can be named but never arise from text. */
export class Vocabulary {
  /** Every added token but those of mere white space, which some vocabularies use for ordinary text. */
  readonly controls: Map<string, AddedToken>;
  readonly controlPattern: RegExp;
  private readonly spaces: Map<string, AddedToken>;
  private readonly spacePattern: RegExp;
  private readonly addedById: Map<number, AddedToken>;
  private readonly plain: Tokenizer;
  private readonly bytesOfToken: (token: string) => Uint8Array;
  /** Bytes that a byte-level vocabulary lacks. The Rust library drops them before merging, not after. */
  private readonly missingBytes: RegExp | undefined;
  private readonly textById = new Map<number, string | null>();
  private readonly bytesById = new Map<number, Uint8Array>();

  static of(files: TokenizerFiles): Vocabulary {
    try {
      const vocabulary = parsed.get(files.tokenizer) ?? new Vocabulary(files);
      parsed.set(files.tokenizer, vocabulary);
      return vocabulary;
    } catch (error) {
      throw new UserError(`This tokenizer.json cannot be used: ${messageOf(error).replace(/\s+/g, ' ').slice(0, 200)}`);
    }
  }

  private constructor({ tokenizer, config }: TokenizerFiles) {
    const added = addedTokensSchema.parse(tokenizer.added_tokens);
    const isSpace = (token: AddedToken) => !token.special && /^[\s▁]+$/.test(token.content);
    this.controls = new Map(added.filter((token) => !isSpace(token)).map((token) => [token.content, token]));
    this.spaces = new Map(added.filter(isSpace).map((token) => [token.content, token]));
    this.controlPattern = anyOf(this.controls.keys());
    this.spacePattern = anyOf(this.spaces.keys());
    this.addedById = new Map(added.map((token) => [token.id, token]));
    const steps = tokenizer.pre_tokenizer as PreTokenizerConfig | null | undefined;
    const pre_tokenizer = steps ? withExactSplits(steps) : null;
    this.plain = new Tokenizer({ ...tokenizer, added_tokens: [], pre_tokenizer }, config);
    const decoder = JSON.stringify(tokenizer.decoder);
    if (decoder.includes('"ByteLevel"')) this.bytesOfToken = bytesOfByteLevel;
    else if (decoder.includes('▁')) this.bytesOfToken = bytesOfSentencePiece;
    else throw new Error('only byte-level BPE and SentencePiece tokenizers are supported.');
    const missing = BYTE_CHARACTERS.filter((character) => this.plain.token_to_id(character) === undefined);
    const dropsThem = this.bytesOfToken === bytesOfByteLevel && !this.plain.model?.unk_token;
    this.missingBytes = dropsThem && missing.length > 0 ? anyOf(missing) : undefined;
  }

  /** `atStart` is false after a control token, where SentencePiece may add no leading space. */
  encode(text: string, atStart = true): number[] {
    return text.split(this.spacePattern).flatMap((part, index) => {
      if (index % 2 === 1) return (this.spaces.get(part) as AddedToken).id;
      return part ? this.encodeWords(part, atStart && index === 0) : [];
    });
  }

  isControl(id: number): boolean {
    return this.controls.has(this.addedById.get(id)?.content ?? '');
  }

  /** An id beyond the vocabulary has no bytes; models whose output layer is padded can sample one. */
  bytesOf(id: number): Uint8Array {
    let bytes = this.bytesById.get(id);
    if (!bytes) {
      const added = this.addedById.get(id);
      if (added && this.controls.has(added.content)) bytes = Buffer.from(added.content);
      else bytes = this.bytesOfToken(added?.content ?? this.plain.id_to_token(id) ?? '');
      this.bytesById.set(id, bytes);
    }
    return bytes;
  }

  /** Null for a token that holds a part of a character. */
  wholeTextOf(id: number): string | null {
    let text = this.textById.get(id);
    if (text === undefined) {
      const bytes = this.bytesOf(id);
      text = isUtf8(bytes) ? Buffer.from(bytes).toString() : null;
      this.textById.set(id, text);
    }
    return text;
  }

  private encodeWords(text: string, atStart: boolean): number[] {
    const { normalizer, pre_tokenizer, model } = this.plain;
    if (!model) return [];
    const normalized = normalizer ? normalizer(text) : text;
    const words: string[] = pre_tokenizer
      ? pre_tokenizer(normalized, { section_index: atStart ? 0 : 1 })
      : [normalized];
    const { missingBytes } = this;
    const tokens: string[] = model(missingBytes ? words.map((word) => word.replace(missingBytes, '')) : words);
    // Where a control token is in the base vocabulary too, merges can reach it; it is then spelt out.
    const spelt = tokens.flatMap((token): string | string[] => (this.controls.has(token) ? model([...token]) : token));
    return spelt.flatMap((token) => (this.controls.has(token) ? [] : (this.plain.token_to_id(token) ?? [])));
  }
}
