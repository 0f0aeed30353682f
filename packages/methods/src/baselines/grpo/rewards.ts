import { clamp, type Episode, generationsOf, type Reward } from '@sparring/core';

export function lengthPenalties(episode: Episode, buffer: number): Reward[] {
  if (buffer === 0) return [];
  return generationsOf(episode).map(({ id, maxTokens, usage }) => ({
    name: 'overlong',
    generation: id,
    value: clamp((maxTokens - buffer - usage.sampled) / buffer, -1, 0),
    weight: 1,
    status: 'ok',
    explanation: {
      formula: 'clamp(({limit} − {buffer} − {length}) / {buffer}, −1, 0)',
      inputs: { limit: maxTokens, buffer, length: usage.sampled },
    },
  }));
}
