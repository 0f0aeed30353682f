import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import { takeStep } from './apply';
import { overlapped } from './overlap';

const update: any = {
  loss: { kind: 'importance_sampling', dualClip: null, kl: 0, entropy: 0, clipLow: 0.2, clipHigh: 0.2 },
  sequences: [{ prompt: [1], reply: [2, 3], weights: [0.5, 0], advantages: [2, 2], samplerLogprobs: [-1, -1] }],
};
const modelThatSteps = (): any => ({ nextAccepted: async () => {}, optimStep: vi.fn(async () => ({ grad_norm: 3 })) });

it.each([-1, Number.NaN])('takes the step when a masked token has the log-prob %d', async (masked) => {
  expect(await takeStep(modelThatSteps(), update, [[-1, masked]])).toMatchObject({ loss: -1, tokens: 1, gradNorm: 3 });
});

it('takes no step when the loss is not finite', async () => {
  const model = modelThatSteps();
  await expect(takeStep(model, update, [[Number.NaN, -1]])).rejects.toThrow('not finite');
  expect(model.optimStep).not.toHaveBeenCalled();
});

it.each(['theirs', 'ours'])('lets the other work end before it reports that %s failed', async (failing) => {
  const ended: string[] = [];
  const work = (name: string) =>
    name === failing ? Promise.reject(new Error(name)) : sleep(20).then(() => ended.push(name));
  await expect(overlapped(work('theirs'), Promise.resolve(), () => work('ours'))).rejects.toThrow(failing);
  expect(ended).toHaveLength(1);
});
