import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinNumbers, splitNumbers } from './token-numbers';

const generation = fc.record({
  kind: fc.constant('generation'),
  tokens: fc.array(fc.nat()),
  offsets: fc.array(fc.nat()),
  logprobs: fc.array(fc.double({ noNaN: true })),
});

test("an episode's numbers come back exactly, each to its own generation", () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(generation, fc.constant({ kind: 'pass', tokens: [7] }))), (events: any) => {
      const split = splitNumbers(events);
      expect(split.events.filter((event) => event.kind === 'generation' && event.tokens.length > 0)).toEqual([]);
      expect(joinNumbers(split)).toEqual(events);
    }),
    { seed: 1 },
  );
});
