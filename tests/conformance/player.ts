import type { ReplyRequest, ScriptedOptions } from '@sparring/models/scripted';
import type { TestPlatform } from '../support/platform';

/** What a competent model means to say, whichever way it thinks. */
export interface Move {
  role: string;
  /** The visible reply, after any forced opening. */
  reply: string;
  /** A wrong draft in the reply's own format. It goes into the thought, where nothing may read it. */
  decoy?: string;
  /** The prompt asks for `<think>` tags before each action. */
  asked?: boolean;
}

/** Plays one method at its default prompts and limits. */
export interface Player {
  method: string;
  /** The names of the spec's models. The family plays them all. */
  models: string[];
  /** The rest of a spec of one small step. */
  spec(platform: TestPlatform): Promise<Record<string, unknown>>;
  /** `prompt` is in the family's own template. */
  move(prompt: string, request: ReplyRequest): Move;
  script?: Pick<ScriptedOptions, 'embed'>;
  /** The distinct values of each `<role>/<reward>`, ascending, to three places. */
  earns: Record<string, number[]>;
  /** For each role that is paid: the most that it gets for a thought that is cut off after a draft of the right reply. */
  cutOff: Record<string, number>;
  /** Roles that the paper shows another's thought, such as a judge of thoughts. */
  seesThoughts?: string[];
}
