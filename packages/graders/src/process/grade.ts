import { type Grade, isFailure, mean, processSettings } from '@sparring/core';
import { visibleReply } from '../extract/reply';
import { clip, failure, fault, verdict } from '../grades';
import { askingJudge } from '../judge/text';
import type { GradeRequest, GradingContext } from '../request';
import { type CitedStep, judgeSteps, stepEventId } from './judge';
import { capSteps, readSolution, type Solution, stepsOfTurns, withoutBlocks } from './steps';
import { checkCitations, runStep } from './tools';
import type { StepVerdict } from './verdict';

const stepLine = ({ valid, score, rationale }: StepVerdict, t: number) =>
  `Step ${t + 1}: ${valid ? 'valid' : 'invalid'} (${score.toFixed(2)}). ${clip(rationale, 300)}`.trim();

/** Passages in a pasted transcript are not the writer's steps. */
function solutionOf({ response, turns }: GradeRequest): Solution {
  if (turns) return { steps: stepsOfTurns(turns), final: response };
  return readSolution(withoutBlocks(visibleReply(response), ['information', 'tool_response']));
}

/** The mean step score, and where the task has an answer its weighted mean with that. `gradeAnswer` grades by rule. */
export async function gradeByProcess(
  ctx: GradingContext,
  request: GradeRequest,
  gradeAnswer: (response: string) => Promise<Grade>,
): Promise<Grade> {
  const { id, parent, task } = request;
  const settings = ctx.grading?.process ?? processSettings.parse({});
  const solution = solutionOf(request);
  if (solution.steps.length === 0 && solution.final === null) return fault('unparseable', 'The response has no steps.');

  const steps: CitedStep[] = [];
  for (const [t, step] of capSteps(solution.steps, settings.maxSteps).entries()) {
    const event = (name: string) => ({ id: `${stepEventId(id, t)}/${name}`, parent });
    const ran =
      settings.judgeSeesOutput && step.output === undefined
        ? await runStep(ctx, event('run'), step)
        : ({ ok: true, value: step } as const);
    if (!ran.ok) return failure('tool_failed', `Step ${t + 1}: ${ran.error}`);
    const citations = settings.doiEvidence ? await checkCitations(ctx, event('doi'), step) : [];
    const lost = citations.find(({ status }) => status === 'Unverifiable');
    if (lost) return failure('tool_failed', `Step ${t + 1}: the DOI ${lost.doi} could not be looked up.`);
    steps.push({ ...ran.value, citations });
  }
  const ask = askingJudge(ctx, 'grading.process.maxTokens');
  const verdicts: StepVerdict[] = [];
  for (const [t, each] of (await judgeSteps(ask, { id, parent, settings, question: task.question, steps })).entries()) {
    if (!each.ok) return failure('judge_failed', `Step ${t + 1}: ${each.error}`);
    verdicts.push(each.value);
  }

  const process = mean(verdicts.map(({ score }) => score)) ?? 0;
  const reason = verdicts.map(stepLine).join('\n') || 'The response has no steps.';
  const { outcomeWeight, processWeight } = settings;
  if (outcomeWeight === 0 || (task.answers.length === 0 && !task.tests?.length)) {
    const working = {
      formula: 'mean({steps})',
      inputs: { steps: verdicts.map(({ score }) => score.toFixed(3)).join(', ') },
    };
    return {
      ...verdict(verdicts.length > 0 && verdicts.every(({ valid }) => valid), null, { reason, working }),
      score: process,
    };
  }
  const outcome = await gradeAnswer(solution.final ?? '');
  if (isFailure(outcome.status)) return outcome;
  const answer = outcome.score ?? 0;
  return {
    ...outcome,
    score: (outcomeWeight * answer + processWeight * process) / (outcomeWeight + processWeight),
    reason,
    working: {
      formula: '({outcomeWeight} × {answer} + {processWeight} × {meanStep}) / ({outcomeWeight} + {processWeight})',
      inputs: { outcomeWeight, answer, processWeight, meanStep: process },
    },
  };
}
