import { ChatTokenizer } from '../tokenizer/chat-tokenizer';
import type { TokenizerFiles } from '../tokenizer/files';
import { type AddedToken, Vocabulary } from '../tokenizer/vocabulary';
import { END_OF_TURN, scriptedText } from './tokenizer';

/** How the scripted server turns text into ids and back, control tokens included. */
export interface Codec {
  encode(text: string): number[];
  bytesOf(token: number): Uint8Array;
  decode(tokens: readonly number[]): string;
  endOfTurn: number;
  /** Whether vLLM would drop the token before it matches stop strings. */
  isSpecial(token: number): boolean;
}

export const BYTES: Codec = {
  encode: (text) => [...Buffer.from(text)],
  bytesOf: (token) => (token < 256 ? Uint8Array.of(token) : Buffer.from(scriptedText([token]))),
  decode: scriptedText,
  endOfTurn: END_OF_TURN,
  isSpecial: (token) => token > 255,
};

/** A real model's vocabulary. In a reply, the text of a control token is that token, as when the model samples it. */
export function codecOf(files: TokenizerFiles): Codec {
  const vocabulary = Vocabulary.of(files);
  const special = new Set([...vocabulary.controls.values()].filter((token) => token.special).map(({ id }) => id));
  return {
    encode: (text) =>
      text
        .split(vocabulary.controlPattern)
        .flatMap((part, i) =>
          i % 2 === 1 ? (vocabulary.controls.get(part) as AddedToken).id : vocabulary.encode(part, false),
        ),
    bytesOf: (token) => vocabulary.bytesOf(token),
    decode: (tokens) => Buffer.concat(tokens.map((token) => vocabulary.bytesOf(token))).toString(),
    endOfTurn: new ChatTokenizer(files).learnableEnd,
    isSpecial: (token) => special.has(token),
  };
}
