import { readdirSync, readFileSync } from 'node:fs';
import { createRng, range } from '@sparring/core';
import { ChatTokenizer, type TokenizerFiles } from '@sparring/models';

const DOCS = new URL('../../docs/', import.meta.url);

/** Replies made of real prose, this project's manual, so that they compress as real ones do. */
export class Replies {
  private readonly prose: Int32Array;
  private readonly logprobs: Float32Array;
  private readonly endings: number[][];
  private at = 0;

  constructor(files: TokenizerFiles) {
    const tokenizer = new ChatTokenizer(files, { template: 'chatml' });
    const pages = readdirSync(DOCS).filter((name) => name.endsWith('.md') && name !== 'settings.md');
    const text = pages.map((name) => readFileSync(new URL(name, DOCS), 'utf8')).join('\n');
    // Without tags and boxes, so that the answer at the end is the only one.
    this.prose = Int32Array.from(tokenizer.encode(text.replace(/[<\\]/g, '')));
    const rng = createRng('log-probs');
    this.logprobs = Float32Array.from(range(this.prose.length), () => Math.log(1 - rng.next()));
    this.endings = [0, 1].map((answer) => [...tokenizer.encode(`\n\\boxed{${answer}}`), tokenizer.endOfTurn]);
  }

  /** The answer is 1 in every other reply, so every group has advantages. */
  next(length: number, serial: number): { tokens: Uint8Array; logprobs: Uint8Array } {
    if (this.at + length > this.prose.length) this.at = 0;
    const [start, end] = [this.at, this.at + length];
    this.at = end;
    const tokens = this.prose.slice(start, end);
    const ending = this.endings[serial % 2] ?? [];
    tokens.set(ending, length - ending.length);
    return { tokens: new Uint8Array(tokens.buffer), logprobs: new Uint8Array(this.logprobs.slice(start, end).buffer) };
  }
}
