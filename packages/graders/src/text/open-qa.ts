// The open-domain QA metrics exactly as the search papers compute them, so that results compare with theirs.
// The graders `exact`, `f1` and `cover` are more lenient with accents and stricter with word limits.

const ASCII_PUNCTUATION = /[!-/:-@[-`{-~]/g;
const ARTICLE = /(?<![\p{L}\p{N}_])(?:a|an|the)(?![\p{L}\p{N}_])/gu;
const POLAR = ['yes', 'no', 'noanswer'];

export function qaNormalize(text: string): string {
  return text.toLowerCase().replace(ASCII_PUNCTUATION, '').replace(ARTICLE, ' ').replace(/\s+/g, ' ').trim();
}

export const qaWords = (text: string): string[] => qaNormalize(text).split(' ').filter(Boolean);

/** An alias that normalises to nothing would be found in every answer. */
const aliasesOf = (golds: readonly string[]) => golds.map(qaNormalize).filter(Boolean);

export function qaExact(prediction: string, golds: readonly string[]): number {
  return Number(aliasesOf(golds).includes(qaNormalize(prediction)));
}

/** By characters, so "no" is found in "know". */
export function qaCover(prediction: string, golds: readonly string[]): number {
  const given = qaNormalize(prediction);
  return Number(aliasesOf(golds).some((gold) => given.includes(gold)));
}

/** As DPR splits a text: runs of letters and digits, and each other character alone. */
const dprTokens = (text: string) => (text.normalize('NFD').match(/[\p{L}\p{N}\p{M}]+|[^\p{Z}\p{C}]/gu) ?? []).join(' ');

/** By whole tokens, so "1918" is found in "1914–1918", and "Paris" is not in "Parisian". */
export function qaSpan(prediction: string, golds: readonly string[]): number {
  const given = ` ${dprTokens(qaNormalize(prediction))} `;
  return Number(aliasesOf(golds).some((gold) => given.includes(` ${dprTokens(gold)} `)));
}

/** How many words two lists share, repeats counted. */
export function sharedWords(a: readonly string[], b: readonly string[]): number {
  const left = new Map<string, number>();
  for (const word of a) left.set(word, (left.get(word) ?? 0) + 1);
  return b.filter((word) => {
    const count = left.get(word) ?? 0;
    left.set(word, count - 1);
    return count > 0;
  }).length;
}

/** Under the yes/no rule, "yes" shares nothing with any other answer. */
export function qaF1(prediction: string, golds: readonly string[], yesNoRule = true): number {
  const given = qaNormalize(prediction);
  const scores = aliasesOf(golds).map((gold) => {
    if (yesNoRule && gold !== given && (POLAR.includes(gold) || POLAR.includes(given))) return 0;
    const [a, b] = [qaWords(gold), qaWords(given)];
    return (2 * sharedWords(a, b)) / (a.length + b.length);
  });
  return Math.max(0, ...scores);
}
