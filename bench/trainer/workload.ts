export type Precision = 'bfloat16' | 'float32';

/** One step of GRPO. Every reply runs to its full length on both sides, so they do the same work. */
export interface Workload {
  problems: number;
  samples: number;
  tokens: number;
}

export const SHORT: Workload = { problems: 4, samples: 8, tokens: 32 };
export const LONG: Workload = { problems: 1, samples: 8, tokens: 384 };
/** Each side runs this first, untimed, to pay for what happens once. */
export const WARM_UP: Workload = { problems: 1, samples: 2, tokens: 4 };

export const RANK = 16;
export const THREADS = 1;
