import { greekLetter } from './clean';

const CHOOSE = /(?<![a-zA-Z\\_])(?:C|nCr|comb|choose|[bB]inomial) ?\(([^(),]{1,40}),([^(),]{1,40})\)/g;
const IN_A_BASE = /^-?[\dA-F.]{2,}_/;

/**
 * Rewrites what a keyboard makes of a formula (`omega`, `m1`, `C(n,2)`) in the notation of the answer that it is compared
 * with. Each may also be a word, a name or a point, so it takes that other answer to show what is meant. Both are cleaned.
 */
export function inNotationOf(other: string, text: string): string {
  const subscripted = IN_A_BASE.test(other) ? [] : [...other.matchAll(/(\p{L})_ ?(?:\{ ?(\d+) ?\}|(\d+))/gu)];
  const names = new Set(subscripted.map(([, letter, braced, bare]) => `${letter}${braced ?? bare}`));
  return text
    .replace(/(?<![a-zA-Z\\])[a-zA-Z]{2,7}(?![a-zA-Z])/g, (word) => {
      const letter = greekLetter(word);
      return letter && other.includes(letter) ? letter : word;
    })
    .replace(/(\p{L})(\d+)(?![\d.])/gu, (name, letter, digits) => (names.has(name) ? `${letter}_{${digits}}` : name))
    .replace(CHOOSE, (call: string, n: string, k: string) =>
      !call.startsWith('C') || /[nN]/.test(n) || /binom|choose/.test(other) ? `\\binom{${n}}{${k}}` : call,
    );
}
