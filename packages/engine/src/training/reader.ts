import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Datum, PassResult, TrainingModel } from '@sparring/models';

interface Reading {
  logprobs: number[];
  candidates?: NonNullable<PassResult['candidates']>[number];
}

/** Forward passes on a model in training. It takes one call at a time, so what is asked meanwhile goes as one batch. */
export class Reader {
  private readonly waiting = new Map<string, { data: Datum[]; result: Promise<PassResult> }>();
  private busy: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly model: TrainingModel,
    private readonly features: readonly string[],
  ) {}

  async read(datum: Datum, loss: string, config: Record<string, number> = {}): Promise<Reading> {
    const key = JSON.stringify([loss, config]);
    const batch = this.waiting.get(key) ?? this.open(key, loss, config);
    const index = batch.data.push(datum) - 1;
    const { logprobs, candidates } = await batch.result;
    return { logprobs: logprobs[index] ?? [], candidates: candidates?.[index] };
  }

  private open(key: string, loss: string, config: Record<string, number>) {
    const data: Datum[] = [];
    const sparse = loss === 'cross_entropy' && this.features.includes('sparse_logprobs');
    const result = this.busy.then(async () => {
      await nextTurn();
      this.waiting.delete(key);
      return this.model.measure(data, loss, sparse ? { ...config, sparse_logprobs: 1 } : config);
    });
    this.busy = result.catch(() => {});
    this.waiting.set(key, { data, result });
    return { data, result };
  }
}
