import { type Demonstration, type Hit, type Passage, type Rng, range, type Task } from '@sparring/core';
import { type Case, drawCase, drawResident, residentPassage } from './atlas';
import { informationBlock } from './retrieval';
import type { Protocol } from './rollout';

const MOST_HITS = 3;

export const asHit = ({ title, text }: Passage): Hit => ({ id: title, title, text, url: '', score: null });

/** The passage first, as a good query would find it, and others after it. */
export function demonstrationHits(passage: Passage, topK: number, rng: Rng): Hit[] {
  return [passage, ...range(Math.min(topK, MOST_HITS) - 1).map(() => residentPassage(drawResident(rng)))].map(asHit);
}

/** `turns` are what the model writes, and `observations` what comes between them. */
export function demonstrationsOf(
  { role, messages, opening, asMessages }: Pick<Protocol, 'role' | 'messages' | 'opening' | 'asMessages'>,
  turns: readonly string[],
  observations: readonly string[],
): Demonstration[] {
  const [reply = '', ...later] = turns;
  if (!asMessages)
    return [
      {
        role,
        messages,
        opening,
        reply,
        more: later.map((each, i) => ({ insert: observations[i] ?? '', reply: each })),
      },
    ];
  const earlier = turns.flatMap((content, i) => [
    { role: 'assistant' as const, content: (i === 0 ? (opening ?? '') : '') + content },
    { role: 'user' as const, content: observations[i] ?? '' },
  ]);
  return turns.map((each, i) => ({
    role,
    messages: [...messages, ...earlier.slice(0, 2 * i)],
    reply: each,
    ...(i === 0 && { opening }),
  }));
}

/**
 * Every fourth case is answered with no search. The warm start thus teaches both moves and leaves it to RL which one
 * pays, and siblings differ whatever the seed.
 */
export function demonstrationCase(index: number, rng: Rng): Case {
  const example = drawCase(rng);
  return index % 4 === 3 ? { ...example, hops: [] } : example;
}

export function plainTurns({ hops, answer }: Case): string[] {
  return [
    ...hops.map(({ query }) => `<think>Look.</think><search>${query}</search>`),
    `<think>Done.</think><answer>${answer}</answer>`,
  ];
}

/** Worked examples of a protocol, on made-up questions. By default the turns are Search-R1's. */
export function searchDemonstrations(
  { count, rng, config }: { count: number; rng: Rng; config: { topK: number; maxTurns: number } },
  protocolOf: (task: Task) => Protocol,
  turnsFor: (example: Case) => string[] = plainTurns,
): Demonstration[] {
  return range(count).flatMap((index) => {
    const example = demonstrationCase(index, rng);
    const protocol = protocolOf(example.task);
    const { observe = informationBlock, openingAfterSearch = '' } = protocol;
    const observations = example.hops.map(
      ({ passage }, i) =>
        observe(demonstrationHits(passage, config.topK, rng), { searches: i + 1, last: i + 1 === config.maxTurns }) +
        openingAfterSearch,
    );
    return demonstrationsOf(protocol, turnsFor(example), observations);
  });
}
