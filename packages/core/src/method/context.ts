import type { z } from 'zod';
import type { EventBase, Generation, TokenPass } from '../episode/events';
import type { TextJudging } from '../episode/grade';
import type { Rng } from '../maths/random';
import type { Criterion, DatasetKind, Message, Row } from '../rows';
import type { GradingSettings } from '../settings/grading';
import type { Attempt, ToolName, Tools } from '../tools';

export interface GenerateRequest extends EventBase {
  role: string;
  agent?: string;
  /** Go on from this generation's very tokens. `messages` are then only those that follow it. */
  continues?: Generation;
  /** Their text can never become control tokens. */
  messages: Message[];
  /**
   * Text that the reply is forced to begin with. It is part of the prompt, so it is not trained. The model then has no
   * turn to think, unless the opening begins with `<think>`.
   */
  opening?: string;
  /** Lowered to what is left of the model's context. */
  maxTokens: number;
  temperature: number;
  /** Strings that end the reply, unless they stand in a thought. They stay in its text. */
  stop?: string[];
  /** For a protocol that acts inside its think block: stop strings count there too. */
  actsInThought?: boolean;
  /** A chat endpoint sends a thought beside the text. This puts it into the text, in `<think></think>`. */
  keepThinking?: boolean;
  /** Sample the checkpoint of this step instead of the role's own weights. */
  checkpoint?: number;
}

export interface JudgeRequest<Verdict> extends EventBase {
  /** `judge` by default. */
  role?: string;
  messages: Message[];
  /** The JSON that the judge must answer with. */
  schema: z.ZodType<Verdict>;
  /** Asks for free text instead. `schema` then reads a `JudgeText`. */
  text?: TextJudging;
  /** By default `grading.judgeTokens`. */
  maxTokens?: number;
  /** The setting that gave `maxTokens`, to name when the judge is cut off. A `tokenLimit` of the method is found without it. */
  limitSetting?: string;
}

export interface LogprobsRequest extends EventBase {
  role: string;
  messages: Message[];
  /** The reply to score: text, or the ids of a generation. */
  reply: string | number[];
}

export interface PassRequest extends EventBase {
  role: string;
  /** One rollout's generations, each continuing the one before. */
  rollout: readonly Generation[];
  /** Another prompt in place of the rollout's first, such as a teacher's. All later tokens stay as they are. */
  messages?: Message[];
  /** The forced opening of that prompt. By default the rollout's own. */
  opening?: string;
}

/**
 * `logprob` asks any role on a cluster, or in `annotate` a moving average. The other two are for `annotate` alone: `value` asks the critic that `role`
 * names, and `divergence` compares the policy with the moving average that `role` names.
 */
export type Measure = { measure: 'logprob' | 'value' } | { measure: 'divergence'; topK: number };

export interface Embeddings {
  /** Of unit length. */
  vectors: number[][];
  /** True when no embedding model was to be had, and these are hashed word counts. */
  lexical: boolean;
}

export interface Settings<Config> {
  config: Config;
  /** Fills in one of the method's prompts, or the spec's override of it. */
  prompt(name: string, values?: Record<string, string | number>): string;
}

/** A method's only way to models and tools. Every call is recorded as an event of the episode. */
export interface Context<Config = unknown, State = unknown> extends Settings<Config> {
  /** As it was when the step was planned. */
  state: State;
  /** Seeded by run, step and episode. Do not draw from it in concurrent branches, whose order varies. */
  rng: Rng;
  /** The spec's rubric, if it has one. */
  rubric?: Criterion[];
  /** The spec's settings for graders that ask a judge. */
  grading?: GradingSettings;
  generate(request: GenerateRequest): Promise<Generation>;
  /** Siblings from one prompt, with ids `<id>/<first>`, `<id>/<first + 1>`, … */
  generateGroup(request: GenerateRequest & { count: number; first?: number }): Promise<Generation[]>;
  logprobs(request: LogprobsRequest): Promise<number[]>;
  pass(request: PassRequest & Measure): Promise<TokenPass>;
  judge<Verdict>(request: JudgeRequest<Verdict>): Promise<Attempt<Verdict>>;
  embed(request: EventBase & { texts: string[] }): Promise<Attempt<Embeddings>>;
  tool<Name extends ToolName>(
    name: Name,
  ): (request: EventBase & { input: Tools[Name]['input'] }) => Promise<Attempt<Tools[Name]['output']>>;
  /** An estimate where the role is on a chat endpoint. */
  countTokens(role: string, text: string): Promise<number>;
  /** Infinity where the server does not say. */
  contextLength(role: string): number;
  /** Cuts text into consecutive pieces of at most `maxTokens` of the role's tokens. One piece means that it fits. */
  segments(role: string, text: string, maxTokens: number): Promise<string[]>;
}

export interface KeyedRow<R extends Row = Row> {
  /** Identifies the row across steps and runs. */
  key: string;
  row: R;
}

/** Read-only, so planning stays a function of the state and the seed. */
export interface DataSource<R extends Row = Row> {
  kind: DatasetKind;
  size: number;
  /** The next rows of a seeded shuffle that is redone each epoch. Its cursor is checkpointed. */
  draw(count: number): Promise<KeyedRow<R>[]>;
  rows(indexes: readonly number[]): Promise<KeyedRow<R>[]>;
}
