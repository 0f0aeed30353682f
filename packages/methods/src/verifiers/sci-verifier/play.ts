import type { Context, GraderName, ScoredEpisode } from '@sparring/core';
import { gradeResponse, type Judgment, judgeTextOf, readJudgment } from '@sparring/graders';
import { formatOf, type SciVerifierConfig } from './config';
import type { Pair } from './pair';
import { askAbout } from './prompts';

export interface VerifyInput {
  pair: Pair;
  samples: number;
  temperature: number;
  maxTokens: number;
  alternatePrompt?: SciVerifierConfig['prompt'] | null;
  /** Stands in for the verifier. */
  grader?: GraderName | null;
}
export interface Verdict {
  generation: string;
  judgment: Judgment | null;
}
export interface Verified {
  verdicts: Verdict[];
  alternate: Verdict[];
  /** What `grader` said. Null if it failed. */
  matched?: boolean | null;
}
export type VerifyEpisode = ScoredEpisode<VerifyInput, Verified>;

export const saidBy = ({ judgment }: Verdict) => judgment && judgment.letter === 'A';

export async function sample(
  ctx: Context<SciVerifierConfig>,
  input: VerifyInput,
  id: string,
  prompt = ctx.config.prompt,
) {
  const { pair, samples: count, temperature, maxTokens } = input;
  const messages = askAbout(ctx, pair.task, pair.candidate, prompt);
  const replies = await ctx.generateGroup({ id, role: 'verifier', count, messages, temperature, maxTokens });
  return replies.map((reply) => ({
    generation: reply.id,
    judgment: readJudgment(judgeTextOf(reply), formatOf(prompt)),
  }));
}

export async function judgePair(ctx: Context<SciVerifierConfig>, input: VerifyInput): Promise<Verified> {
  const { pair, grader, alternatePrompt } = input;
  if (grader) {
    const { correct } = await gradeResponse(ctx, { id: 'grade', grader, task: pair.task, response: pair.candidate });
    return { verdicts: [], alternate: [], matched: correct };
  }
  const [verdicts, alternate] = await Promise.all([
    sample(ctx, input, 'verifier'),
    alternatePrompt ? sample(ctx, input, 'alternate', alternatePrompt) : [],
  ]);
  return { verdicts, alternate };
}
