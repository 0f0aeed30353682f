import { isRecord, type KeyedRow, type Task, UserError } from '@sparring/core';
import { type Citation, stepJson, stepOf } from '@sparring/graders';
import { flag } from '../../shared/verdict-training';
import type { PlayedStep } from './play';

export interface Label {
  valid: boolean;
  rationale: string;
  /** Where it came from: execution, DOI, critic, "6 of 8 continuations", … */
  origin: string;
}

/** A solution with a label for each step. Null is unlabelled. */
export interface Trajectory {
  task: Task;
  steps: PlayedStep[];
  labels: (Label | null)[];
}

export const hasSteps = ({ meta }: Task) => Array.isArray(meta?.steps) && meta.steps.length > 0;

/** ProcessBench names the first wrong step, or −1, and says nothing of the steps after it. */
function labelAt({ step_labels: list, label }: Record<string, unknown>, t: number): Label | null {
  const given = Array.isArray(list) ? list[t] : undefined;
  if (isRecord(given) && typeof given.valid === 'boolean')
    return {
      valid: given.valid,
      rationale: String(given.rationale ?? ''),
      origin: String(given.origin ?? 'the dataset'),
    };
  const first = typeof label === 'number' && !Array.isArray(list) ? label : undefined;
  const valid = first === undefined ? flag(given) : first < 0 || t < first ? true : t === first ? false : undefined;
  return valid === undefined ? null : { valid, rationale: '', origin: 'the dataset' };
}

function storedStep(value: unknown): PlayedStep {
  if (!isRecord(value)) return stepOf(value);
  const { tool_output: output, tool_failed: failed, citations } = value;
  return {
    ...stepOf(value),
    ...(output != null && {
      output: typeof output === 'string' ? output : JSON.stringify(output),
      failed: failed === true,
    }),
    ...(Array.isArray(citations) && { citations: citations as Citation[] }),
  };
}

/** Reads `meta.steps`, with `meta.step_labels` or `meta.label`. */
export function trajectoryOf(row: Task): Trajectory {
  const { steps: stored, step_labels, label, ...meta } = row.meta ?? {};
  const steps = Array.isArray(stored) ? stored.map(storedStep) : [];
  return { task: { ...row, meta }, steps, labels: steps.map((_, t) => labelAt({ step_labels, label }, t)) };
}

export function labelledTrajectory({ key, row }: KeyedRow<Task>): Trajectory {
  const trajectory = trajectoryOf(row);
  if (trajectory.labels.some(Boolean)) return trajectory;
  throw new UserError(
    `Row ${key} has no labelled steps. Give it \`steps\`, with \`step_labels\` (true or false for each) or \`label\` (the first wrong step from 0, or -1).`,
  );
}

export function rowOf({ task, steps, labels }: Trajectory): Task {
  const stored = steps.map((step, t) => ({
    ...stepJson(step, t),
    tool_output: step.output,
    tool_failed: step.failed,
    citations: step.citations,
  }));
  return { ...task, meta: { ...task.meta, steps: stored, step_labels: labels } };
}

/** Its first `count` steps. */
export const prefixOf = ({ task, steps, labels }: Trajectory, count: number): Trajectory => ({
  task,
  steps: steps.slice(0, count),
  labels: labels.slice(0, count),
});
