import { share } from '@sparring/core';
import { type Draw, EMPTY_LIST, type Instance, isFullScore, type Scored } from './program';

export interface Probe extends Draw {
  kind: 'perturbed' | 'malformed' | 'mistyped';
  response: string;
}
export type ScoredProbe = Probe & Scored;

/** Whether other seeds give this reference too, as they do where the answers are a few labels such as yes and no. */
export const isLabel = ({ seed, reference }: Instance, instances: readonly Instance[]) =>
  instances.some((other) => other.seed !== seed && other.reference === reference);

/** Nonsense shares no character with the reference, or credit by position would reward it by chance. */
const unlike = (reference: string) => (nonsense: string) =>
  [...nonsense].filter((char) => !reference.toLowerCase().includes(char)).join('');

function perturbations(instance: Instance, instances: readonly Instance[]): string[] {
  const { reference } = instance;
  const words = reference.split(/\s+/);
  const shortened = words.length > 1 ? [words.slice(0, -1).join(' ')] : [];
  // A misspelt word may not even parse. Another instance's answer is wrong but well formed.
  if (!/\d/.test(reference)) {
    const another = instances
      .map((other) => other.reference)
      .filter((other) => other !== reference)
      .slice(0, 1);
    // A parser may fairly read "YESx" as yes.
    return another.length > 0 && isLabel(instance, instances) ? another : [`${reference}x`, ...shortened, ...another];
  }
  const raised = reference.replace(/-?\d+/, (first) => String(BigInt(first) + 1n));
  const numbers = [...reference.matchAll(/-?\d+/g)];
  const lowered = reference.replace(/-?\d+/g, (number, at) =>
    at === numbers.at(-1)?.index ? String(BigInt(number) - 1n) : number,
  );
  return [raised, lowered, ...shortened];
}

/** Wrong answers to try on one of these instances. They go through the parser, as a solver's would. */
export function probesFor(instance: Instance, instances: readonly Instance[]): Probe[] {
  const { seed, difficulty, reference } = instance;
  const responses: Record<Probe['kind'], string[]> = {
    perturbed: perturbations(instance, instances),
    // Nothing at all is a fair way to write an empty list.
    malformed: [...(reference === EMPTY_LIST ? [] : ['']), '?! #'].map(unlike(reference)),
    mistyped: ['{"key": []}', /\d/.test(reference) ? 'several' : '31415'].map(unlike(reference)),
  };
  return (Object.keys(responses) as Probe['kind'][]).flatMap((kind) =>
    [...new Set(responses[kind])]
      .filter((response) => response !== reference)
      .map((response) => ({ seed, difficulty, kind, response })),
  );
}

/** Why the scorer fails L5, or null. */
export function scorerFault(instances: Instance[], probes: ScoredProbe[], perturbedShare: number): string | null {
  const refused = instances.find(({ score }) => !isFullScore(score));
  if (refused) return `The reference ${JSON.stringify(refused.reference.slice(0, 80))} scores ${refused.score}, not 1.`;
  for (const { kind, response, score, isReference } of probes) {
    if (kind === 'perturbed') continue;
    if (isReference) return `The parser hands back the reference for ${JSON.stringify(response)}.`;
    if (score > 0) return `The ${kind} answer ${JSON.stringify(response)} scores ${score}, not 0.`;
  }
  // Not all of them: where many answers are right, a perturbation can land on another.
  const caught =
    share(
      probes.filter(({ kind }) => kind === 'perturbed'),
      ({ score }) => !isFullScore(score),
    ) ?? 1;
  return caught < perturbedShare ? `Only ${Math.round(100 * caught)}% of perturbed answers score below 1.` : null;
}
