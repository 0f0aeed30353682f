import type { Reading } from '../reply/thought';
import type { Message } from '../rows';

export interface EventBase {
  /** Chosen by the method and unique in the episode, such as `challenger/3`. It also seeds the call. */
  id: string;
  /** The event that this one follows from. Events form a tree. */
  parent?: string;
}

export interface PlacedImage {
  id: string;
  at: number;
  length: number;
}

export interface Generation extends EventBase {
  kind: 'generation';
  role: string;
  agent?: string;
  model: string;
  /** Training steps that these weights had taken. */
  version: number;
  /** The generation whose prompt and tokens this one's prompt begins with. */
  continues?: string;
  messages: Message[];
  /** The exact prompt, template and forced opening included. Empty on a chat endpoint, as are the token arrays. */
  promptText: string;
  promptTokens: number[];
  /** The stretches of `promptTokens` that images take up. */
  promptImages?: PlacedImage[];
  /**
   * The forced opening followed by the sampled text, without the end-of-turn token. A thought that the template opens
   * counts as forced. The text includes thoughts, so read it with `replyOf`.
   */
  text: string;
  /** Where its thoughts are. Episodes of earlier releases have none. */
  reading?: Reading;
  tokens: number[];
  logprobs: number[];
  /** Where each token starts in `text`. The first offset is the opening's length. */
  offsets: number[];
  stop: 'stop' | 'length';
  maxTokens: number;
  usage: { prompt: number; sampled: number };
}

/** A call that can fail on our side. */
interface FallibleCall extends EventBase {
  error?: string;
  /** The server's kind of failure, such as `unavailable`. Episodes of earlier releases have none. */
  errorKind?: string;
}

export interface ToolCall extends FallibleCall {
  kind: 'tool';
  tool: string;
  input: unknown;
  output?: unknown;
}

export interface JudgeCall extends FallibleCall {
  kind: 'judge';
  role: string;
  model: string;
  messages: Message[];
  /** Every visible reply, including those that failed validation and were asked for again. */
  replies: string[];
  /** The thought before each reply, where the judge thought. */
  thoughts?: (string | null)[];
  /** The token limit at which its last reply was cut off, if it was. */
  cutAt?: number;
  verdict?: unknown;
  cached: boolean;
}

export interface LogprobsCall extends EventBase {
  kind: 'logprobs';
  role: string;
  messages: Message[];
  tokens: number[];
  logprobs: number[];
}

export interface EmbedCall extends FallibleCall {
  kind: 'embed';
  embedder: string;
  texts: string[];
}

/** The policy's likeliest tokens at one position, with the log-probs that it and its teacher give them. */
export interface TopTokens {
  tokens: number[];
  student: number[];
  teacher: number[];
  /** The text of the first few. */
  texts: string[];
}

/** A model's pass over the tokens that a rollout sampled. */
export interface TokenPass extends EventBase {
  kind: 'pass';
  role: string;
  /** `divergence` is the reverse KL to a teacher over the top tokens and one bucket for the rest. */
  measure: 'logprob' | 'value' | 'divergence';
  generations: string[];
  /** The prompt that stood in for the rollout's own. */
  messages?: Message[];
  /** By generation, then by sampled token. */
  scores: number[][];
  top?: TopTokens[][];
}

export type EpisodeEvent = Generation | ToolCall | JudgeCall | LogprobsCall | EmbedCall | TokenPass;

export function generationsOf(episode: { events: readonly EpisodeEvent[] }): Generation[] {
  return episode.events.filter((event) => event.kind === 'generation');
}

export function generationById(episode: { events: readonly EpisodeEvent[] }, id: string): Generation {
  const found = episode.events.find((event) => event.id === id);
  if (found?.kind !== 'generation') throw new Error(`The episode has no generation "${id}".`);
  return found;
}

const naturalOrder = new Intl.Collator('en', { numeric: true }).compare;

/** Parents before children and siblings by id, so that an episode is the same whichever call finished first. */
export function inTreeOrder(events: readonly EpisodeEvent[]): EpisodeEvent[] {
  const ids = new Set(events.map((event) => event.id));
  const children = new Map<string | undefined, EpisodeEvent[]>();
  for (const event of [...events].sort((a, b) => naturalOrder(a.id, b.id))) {
    const parent = event.parent !== event.id && ids.has(event.parent ?? '') ? event.parent : undefined;
    children.set(parent, [...(children.get(parent) ?? []), event]);
  }
  const below = (id?: string): EpisodeEvent[] =>
    (children.get(id) ?? []).flatMap((event) => [event, ...below(event.id)]);
  const ordered = below();
  if (ordered.length !== events.length) throw new Error('The parents of these events form a cycle.');
  return ordered;
}
