import type { Rng } from '@sparring/core';

// Stand-ins for the responders, the rewriter and the teacher, where no strong model is at hand.

const INTEGER = /^-?\d{1,9}$/;

/** Answers that look like the reference. Whether they are wrong is left to the labellers. */
export function nearMisses(reference: string, rng: Rng): string[] {
  const digits = [...reference.matchAll(/\d/g)];
  if (digits.length === 0) return [`not ${reference}`, 'I cannot tell'];
  const changed = () => {
    const { index, 0: digit } = rng.pick(digits);
    return reference.slice(0, index) + ((Number(digit) + 1 + rng.int(9)) % 10) + reference.slice(index + 1);
  };
  // One is dressed like a rewrite, or the form alone would give the label away.
  const second = changed();
  return [changed(), ruleRewrites(second, rng)[0]?.form ?? second];
}

export function ruleRewrites(reference: string, rng: Rng): { family: string; form: string }[] {
  if (!INTEGER.test(reference)) return [];
  return rng.shuffle([
    { family: 'decimal', form: `${reference}.0` },
    { family: 'equation', form: `x = ${reference}` },
    { family: 'fraction', form: `${reference}/1` },
  ]);
}

export function templateTrace(reference: string, candidate: string, equivalent: boolean): string {
  return `${reference} and ${candidate} ${equivalent ? 'agree' : 'differ'}.\nFinal Judgment: ${equivalent ? 'A' : 'B'}`;
}
