import { mean } from '@sparring/core';
import { localCounter, type TinkerClient } from '../tinker/client';
import type { TrainingModel } from '../tinker/model';
import type { TinkerSession } from '../tinker/session';
import type { AdamSettings, Datum, Sampler } from '../tinker/types';
import type { ChatTokenizer } from '../tokenizer/chat-tokenizer';

// With the usual tiny epsilon Adam ignores the gradient's scale, and would hide a doubled or averaged gradient.
// With epsilon 1 a step grows with the gradient, as in plain SGD.
export const ADAM: AdamSettings = {
  learningRate: 1e-2,
  beta1: 0.9,
  beta2: 0.95,
  epsilon: 1,
  weightDecay: 0,
  gradClip: 0,
};

/** The mean absolute difference between two sets of log-probs, in nats per token. */
export function gap(a: readonly number[], b: readonly number[]): number {
  return mean(a.map((value, t) => Math.abs(value - (b[t] ?? Number.NaN)))) ?? Number.NaN;
}

export function supervised(tokens: number[], weight = 1): Datum {
  return { tokens, weights: tokens.slice(1).fill(weight) };
}

/** What one probe works with. */
export class Bench {
  /** Two texts of unequal length that no model knows by heart, so that one step changes their log-probs. */
  readonly short: number[];
  readonly long: number[];
  private readonly saved: string[] = [];

  constructor(
    private readonly client: TinkerClient,
    private readonly session: TinkerSession,
    private readonly adapter: { baseModel: string; rank: number },
    readonly tokenizer: ChatTokenizer,
    /** Whether a model that has saved stays loaded, because unloading it would lose the checkpoint. */
    readonly keepsSavers: boolean,
  ) {
    this.short = tokenizer.encode('Seven otters audit velvet');
    this.long = tokenizer.encode('The lighthouse keeper paid for his ladder in plums and a copper violin.');
  }

  /** Unloads the model afterwards, so that a probe needs one of a server's slots, or two with `keepsSavers`. */
  async withModel<T>(from: string | null, work: (model: TrainingModel) => Promise<T>): Promise<T> {
    const source = from === null ? undefined : { path: from, optimizer: true };
    const model = await this.session.createModel({ ...this.adapter, from: source });
    const result = await work(model);
    if (!(this.keepsSavers && model.hasCheckpoints)) await model.unload();
    return result;
  }

  /** A checkpoint from which several models can start alike, since not every server takes a seed. */
  start(): Promise<{ path: string; scores: number[] }> {
    return this.withModel(null, async (model) => ({ path: await this.save(model), scores: await this.scores(model) }));
  }

  async save(model: TrainingModel): Promise<string> {
    const path = await model.saveState(`probe-${this.saved.length}`);
    this.saved.push(path);
    return path;
  }

  async snapshot(model: TrainingModel): Promise<Sampler> {
    return this.client.sampler(await model.snapshot(), localCounter());
  }

  async baseModel(): Promise<Sampler> {
    return this.client.sampler(await this.session.openSampler({ baseModel: this.adapter.baseModel }), localCounter());
  }

  async train(model: TrainingModel, tokens: number[]): Promise<void> {
    await model.forwardBackward([supervised(tokens)], 'cross_entropy');
    await model.optimStep(ADAM);
  }

  /** The API shows no weights, so their log-probs of the two texts stand in for them. */
  async scores(model: TrainingModel): Promise<number[]> {
    return (await model.forward([{ tokens: this.short }, { tokens: this.long }])).flat();
  }

  async deleteCheckpoints(): Promise<void> {
    // Not every server can delete a checkpoint, and that is not what is being probed.
    for (const path of this.saved) await this.client.deleteCheckpoint(path).catch(() => {});
  }
}
