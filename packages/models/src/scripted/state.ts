import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '@sparring/core';
import { BYTES, type Codec, codecOf } from './codec';
import {
  type PassRecord,
  type Quirk,
  Refusal,
  type SampleRecord,
  type ScriptedOptions,
  type UpdateRecord,
} from './types';
import { hash, type Weights } from './weights';

/** The requests seen so far under each `seq_id`. */
export type Ledger = Map<number, { fingerprint: string; reply: object }>;

export interface Model {
  id: string;
  sessionId: string;
  weights: Weights;
  full: boolean;
  critic: boolean;
  pending: PassRecord[];
  calls: Ledger;
}

export interface SamplingSession {
  sessionId: string;
  weights: Weights;
  /** The model that this is a snapshot of. */
  source?: Model;
  calls: Ledger;
}

const POLL_HOLD_MS = 1000;

function found<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Refusal(404, `${what} not found.`);
  return value;
}

/** Everything that the scripted Tinker server remembers. */
export class State {
  readonly sessions = new Set<string>();
  readonly models = new Map<string, Model>();
  readonly samplers = new Map<string, SamplingSession>();
  readonly futures = new Map<string, { route: string; settle: Promise<() => unknown> }>();
  readonly checkpoints = new Map<string, Weights>();
  readonly updates: UpdateRecord[] = [];
  readonly samples: SampleRecord[] = [];
  private readonly codecs = new Map<string, Codec>();
  private lastId = 0;

  constructor(readonly options: ScriptedOptions) {}

  has(quirk: Quirk): boolean {
    return this.options.quirks?.includes(quirk) ?? false;
  }

  get contextLength(): number {
    return this.options.contextLength ?? 32_768;
  }

  get features(): string[] {
    return this.options.features ?? ['tokenizer', 'sparse_logprobs', 'embeddings', 'critic', 'top_k', 'ema'];
  }

  codec(model: string): Codec {
    const files = this.options.tokenizer?.(model);
    const codec = this.codecs.get(model) ?? (files ? codecOf(files) : BYTES);
    this.codecs.set(model, codec);
    return codec;
  }

  require(feature: string): void {
    if (!this.features.includes(feature)) throw new Refusal(400, `This server does not offer ${feature}.`);
  }

  newId(kind: string): string {
    return `${kind}-${++this.lastId}`;
  }

  restart(): void {
    for (const held of [this.sessions, this.models, this.samplers, this.futures]) held.clear();
  }

  session(id: string): string {
    return found(this.sessions.has(id) ? id : undefined, `Session ${id}`);
  }

  model(id: string): Model {
    return found(this.models.get(id), `Model ${id}`);
  }

  sampler(id: string): SamplingSession {
    return found(this.samplers.get(id), `Sampling session ${id}`);
  }

  checkpoint(path: string, kind?: 'weights' | 'sampler_weights'): Weights {
    if (kind && !path.includes(`/${kind}/`)) throw new Refusal(400, `The checkpoint ${path} does not hold ${kind}.`);
    return found(this.checkpoints.get(path), `Checkpoint ${path}`);
  }

  served(name: string): string {
    if (this.options.models?.includes(name) === false) throw new Refusal(400, `The base model ${name} is not served.`);
    return name;
  }

  checkLength(tokens: number): void {
    if (tokens <= this.contextLength) return;
    throw new Refusal(400, `${tokens} tokens exceed the maximum context length of ${this.contextLength}.`);
  }

  /** Starts the work at once. A `Refusal` in it becomes the user's error, and anything else the server's. */
  future(route: string, work: () => unknown): { request_id: string } {
    const id = this.newId('request');
    const settle = (async () => work())().then(
      (result) => () => result,
      (error) => () => {
        if (error instanceof Refusal && error.status === 409) throw error;
        return { error: messageOf(error), category: error instanceof Refusal ? 'user' : 'server' };
      },
    );
    this.futures.set(id, { route, settle });
    return { request_id: id };
  }

  async poll(id: string): Promise<unknown> {
    const { settle } = found(this.futures.get(id), `Request ${id}`);
    const pending = () => ({ type: 'try_again', queue_state: 'active' });
    return (await Promise.race([settle, delay(POLL_HOLD_MS, pending, { ref: false })]))();
  }

  /** Answers a repeated `seq_id` as it was answered before. */
  once(ledger: Ledger, body: { seq_id: number }, answer: () => object): object {
    const fingerprint = hash(body);
    const seen = ledger.get(body.seq_id);
    if (seen && seen.fingerprint !== fingerprint) {
      throw new Refusal(409, `seq_id ${body.seq_id} was already used for another request.`);
    }
    const reply = seen?.reply ?? answer();
    ledger.set(body.seq_id, { fingerprint, reply });
    return reply;
  }
}
