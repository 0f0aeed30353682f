import { type Generation, replyOf, sum, type TextJudging } from '@sparring/core';
import { withImageData } from '../runtime/prompt';
import { type CallScope, weightsFor } from './generate';

/** The verdict word as it stands in the generation's text. */
function verdictWord(generation: Generation, words: string[], weighAt: TextJudging['weighAt']) {
  const { visible, inPlace } = replyOf(generation);
  const wordsIn = (text: string) => [
    ...text.matchAll(new RegExp(`(?<!\\p{L})(?:${words.join('|')})(?!\\p{L})`, 'giu')),
  ];
  if (!weighAt) return wordsIn(inPlace).at(-1);
  const at = weighAt(visible);
  return wordsIn(inPlace)[wordsIn(visible).findIndex(({ index }) => index === at)];
}

/** A judge that writes "INVALID" would have written "VALID", and not "Valid". */
function inCaseOf(said: string, word: string): string {
  if (said === said.toLowerCase()) return word.toLowerCase();
  return said === said.toUpperCase() ? word.toUpperCase() : word.charAt(0).toUpperCase() + word.slice(1);
}

/** The log-prob of each word of `weigh` in the place of the verdict, after the very ids that were sampled. */
export async function weighWords(
  scope: CallScope,
  reply: Generation,
  { weigh: words, weighAt }: TextJudging,
): Promise<number[] | undefined> {
  const { runtime, signal } = scope;
  const { text, offsets, tokens: sampled } = reply;
  const verdict = words && verdictWord(reply, words, weighAt);
  const start = verdict && offsets.findLast((offset) => offset <= verdict.index);
  if (!words || !verdict || start === undefined) return undefined;
  const tokenizer = await runtime.tokenizer(reply.model);
  const sampler = await runtime.sampler(reply.model, await weightsFor(scope, reply.role));
  const images = await withImageData(runtime, reply.promptImages);
  const [said] = verdict;
  const [first, past] = [offsets.indexOf(start), [...offsets, text.length].indexOf(verdict.index + said.length)];
  const before = [...reply.promptTokens, ...sampled.slice(0, first)];
  // The word's first token may begin with a space, which each version then has too.
  const versions = words
    .map((word) => inCaseOf(said, word))
    .map((word) =>
      word === said && past > first
        ? sampled.slice(first, past)
        : tokenizer.encodeWithin(text.slice(start, verdict.index) + word),
    );
  // Tokens that all versions share would add only the rounding by which two passes differ.
  const shared = versions[0]?.findIndex((token, t) => versions.some((other) => other[t] !== token)) ?? 0;
  return Promise.all(
    versions.map(async (tokens) => {
      const all = await sampler.promptLogprobs([...before, ...tokens], signal, images);
      return sum(all.slice(before.length + Math.max(0, shared)) as number[]);
    }),
  );
}
