import type { Pass } from './pass';

/**
 * Rewrites the only pass of a step for a server that averages, so that its gradient is that of the summed loss.
 * Such a server divides each datum by the sum of its weights, which are all 1 under an RL loss, and then by the
 * number of datums. Weights cannot make up for that, since they are their own divisor. So cross-entropy goes as
 * `cispo` with the ratio clipped to exactly 1, which is −advantage × log-prob.
 */
export function summedByMean(pass: Pass): Pass {
  const supervised = pass.loss === 'cross_entropy';
  const data = pass.data.map(({ tokens, images, weights = [], logprobs, advantages = [] }) => {
    const divisor = (tokens.length - 1) * pass.data.length;
    return {
      tokens,
      images,
      logprobs: supervised ? weights.map(() => 0) : logprobs,
      advantages: (supervised ? weights : advantages).map((value) => value * divisor),
    };
  });
  if (!supervised) return { ...pass, data };
  return { ...pass, data, loss: 'cispo', config: { clip_low_threshold: 1, clip_high_threshold: 1 } };
}
