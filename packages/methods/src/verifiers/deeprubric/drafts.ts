import type { Criterion } from '@sparring/core';
import { z } from 'zod';

const FEWEST_CRITERIA = 5;
const MOST_REVISED = 8;

export const criterionSchema = z.object({
  type: z.enum(['factual', 'logical']),
  description: z.string().trim().min(1),
  weight: z.number().max(1),
  leaves: z.array(z.string()).default([]),
  evidence: z.array(z.string()).default([]),
});
export type DraftCriterion = z.infer<typeof criterionSchema>;

export interface Draft {
  question: string;
  /** The ids of the chosen leaves. */
  leaves: string[];
  merging: string;
  criteria: DraftCriterion[];
}

const weighted = (criteria: readonly DraftCriterion[]) => criteria.filter(({ weight }) => weight > 0);

/** What is wrong with a rubric, in words that the model that wrote it is shown before it tries again. */
export function rubricFault(
  criteria: readonly DraftCriterion[],
  chosen: readonly string[],
  most = Infinity,
): string | undefined {
  const kept = weighted(criteria);
  if (kept.length < FEWEST_CRITERIA) return `Give at least ${FEWEST_CRITERIA} criteria of positive weight.`;
  if (kept.length > most) return `Give at most ${most} criteria.`;
  if (kept.some(({ leaves }) => leaves.some((id) => !chosen.includes(id))))
    return 'A criterion names a leaf that was not chosen.';
  return kept.some(({ type, evidence }) => type === 'factual' && evidence.length === 0)
    ? 'A factual criterion has no evidence.'
    : undefined;
}

export function draftSchema(leafIds: readonly string[]) {
  const draft = z.object({
    leaves: z.array(z.string()).min(1),
    merging: z.string(),
    question: z.string().trim().min(1),
    criteria: z.array(criterionSchema),
  });
  return draft.superRefine(({ leaves, criteria }, { addIssue }) => {
    const fault = leaves.every((id) => leafIds.includes(id))
      ? rubricFault(criteria, leaves)
      : 'Choose leaves by their ids.';
    if (fault) addIssue(fault);
  });
}

export function auditSchema({ leaves }: Draft) {
  const audit = z.object({
    issues: z.array(z.string()).default([]),
    reason: z.string(),
    decision: z.enum(['KEEP', 'REVISE', 'DROP']),
    question: z.string().nullish(),
    criteria: z.array(criterionSchema).nullish(),
  });
  return audit.superRefine(({ decision, criteria }, { addIssue }) => {
    const fault = decision === 'REVISE' && rubricFault(criteria ?? [], leaves, MOST_REVISED);
    if (fault) addIssue(fault);
  });
}
export type Audit = z.infer<ReturnType<typeof auditSchema>>;

export function rubricOf(criteria: readonly DraftCriterion[]): Criterion[] {
  return weighted(criteria).map(({ type, description, weight, evidence }, i) => ({
    name: `Criterion ${i + 1}`,
    description,
    weight,
    type,
    evidence: type === 'factual' ? evidence : [],
  }));
}
