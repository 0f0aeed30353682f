import fc from 'fast-check';
import { expect, test } from 'vitest';
import { frameOf } from './frame';

const value = fc.integer({ min: -1e6, max: 1e6 }).map((whole) => whole / 1000);

test('every value falls within the plot, and a pixel leads back to its x', () => {
  fc.assert(
    fc.property(
      value,
      value,
      fc.nat(1e4),
      fc.nat(1e4),
      fc.boolean(),
      fc.boolean(),
      (a, b, left, span, stacked, percent) => {
        const [bottom, top] = stacked ? [0, Math.abs(a)] : [Math.min(a, b), Math.max(a, b)];
        const extent = { left, right: left + span, bottom, top };
        const frame = frameOf({ label: '', series: [], height: 160, extent, stacked, percent }, 320, top);
        const { plot, pixelX, pixelY, xAt } = frame;
        for (const x of [left, left + span, ...frame.xTicks]) {
          expect(pixelX(x)).toBeGreaterThan(plot.left - 0.5);
          expect(pixelX(x)).toBeLessThan(plot.right + 0.5);
          expect(xAt(pixelX(x))).toBeCloseTo(x);
        }
        expect(pixelY(top)).toBeGreaterThan(plot.top - 0.5);
        expect(pixelY(bottom)).toBeLessThan(plot.bottom + 0.5);
      },
    ),
    {
      seed: 1,
      numRuns: 300,
      examples: [
        [0, 0, 3, 0, true, false],
        [2.5, 0, 1, 9, true, true],
      ],
    },
  );
});
