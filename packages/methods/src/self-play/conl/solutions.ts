import {
  type Context,
  type Generation,
  type Grade,
  type GraderName,
  type PolicyStatus,
  range,
  replyOf,
  type Task,
} from '@sparring/core';
import { extractAnswer, gradeResponse, mathEquivalent } from '@sparring/graders';
import { unreadStatus } from '../../shared/cut-off';
import type { ConlConfig } from './config';
import { answerLine, findSection, readSolution } from './parse';
import type { SolutionTag } from './sections';

export interface Query {
  task: Task;
  evaluation: boolean;
  temperature: number;
  maxTokens?: number;
  grader?: GraderName;
}

export interface Solution {
  generation: string;
  /** Of its format alone. */
  status: PolicyStatus;
  answer: string | null;
  /** The first agent of the round that gave this answer; null without an answer. */
  sameAs: number | null;
  /** Absent when the task has nothing to grade by. */
  grade?: Grade;
}

export function formatStatus(reply: Generation, wellFormed: boolean): PolicyStatus {
  if (wellFormed) return 'ok';
  return unreadStatus(replyOf(reply).truncated);
}

/** A rubric needs a judge, so training leaves it alone unless the config asks for it. */
export function isGradable({ task, evaluation, grader }: Query, config: ConlConfig, specRubric = false): boolean {
  if (task.answers.length > 0 || task.tests?.length || (grader ?? config.grader) === 'rubric') return true;
  return evaluation && (specRubric || Boolean(task.rubric?.length));
}

function finalAnswer(text: string): string | null {
  const line = answerLine(text);
  return extractAnswer(line ?? text) ?? (line?.slice(line.indexOf(':') + 1).trim() || null);
}

const sameAnswer = (a: string, b: string) => a.toLowerCase() === b.toLowerCase() || mathEquivalent(a, b);

/** Reads one round's solutions, finds which agree, and grades them if it can. No agent sees any of this. */
export async function assessSolutions(
  ctx: Context<ConlConfig>,
  query: Query,
  replies: readonly Generation[],
  tag: SolutionTag,
): Promise<Solution[]> {
  const gradable = isGradable(query, ctx.config, ctx.rubric !== undefined);
  const grader = query.grader ?? ctx.config.grader;
  const read = replies.map(async (reply) => {
    const { id } = reply;
    const section = findSection(reply, tag);
    const response = readSolution(reply, tag);
    const truncated = replyOf(reply).truncated && !section?.closed;
    const request = { id: `${id}/grade`, parent: id, grader, task: query.task, response, truncated };
    return {
      generation: id,
      status: formatStatus(reply, Boolean(section?.body) && !truncated),
      answer: truncated ? null : finalAnswer(response),
      grade: gradable ? await gradeResponse(ctx, request) : undefined,
    };
  });

  const solutions: Solution[] = [];
  for (const [agent, solution] of (await Promise.all(read)).entries()) {
    const { answer } = solution;
    const earlier = solutions.find(
      (other) => answer !== null && other.answer !== null && sameAnswer(other.answer, answer),
    );
    solutions.push({ ...solution, sameAs: answer === null ? null : (earlier?.sameAs ?? agent) });
  }
  return solutions;
}

/** The first agent to give each of the most common answers: several when they tie, none when nobody answered. */
export function majorities(solutions: readonly Solution[]): number[] {
  const votes = range(solutions.length).map((agent) => solutions.filter(({ sameAs }) => sameAs === agent).length);
  const most = Math.max(1, ...votes);
  return range(votes.length).filter((agent) => votes[agent] === most);
}
