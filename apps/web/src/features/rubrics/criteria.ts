import { type Criterion, criteriaSchema } from '@sparring/core';

export type TypedCriterion = Record<'name' | 'description' | 'weight', string>;

/** The criteria, or else their faults by path: `1.name`, or the empty path for the rubric as a whole. */
export function readCriteria(rows: readonly TypedCriterion[]): {
  criteria?: Criterion[];
  faults: Record<string, string>;
} {
  const faults: Record<string, string> = {};
  const criteria = rows.map((row, i) => {
    const [name, weight] = [row.name.trim(), Number(row.weight.replace('−', '-'))];
    if (!name) faults[`${i}.name`] = 'Give it a name.';
    else if (rows.findIndex((other) => other.name.trim() === name) < i)
      faults[`${i}.name`] = 'Another criterion has this name.';
    if (!row.description.trim()) faults[`${i}.description`] = 'Say what the judge should check.';
    if (!row.weight.trim() || !Number.isFinite(weight)) faults[`${i}.weight`] = 'Give a number.';
    return { name, description: row.description, weight };
  });
  const { data, error } = criteriaSchema.safeParse(criteria);
  for (const { path, message } of error?.issues ?? [])
    if (path.length > 0 || Object.keys(faults).length === 0) faults[path.join('.')] ??= message;
  return { criteria: Object.keys(faults).length === 0 ? data : undefined, faults };
}

export interface CriterionChange {
  name: string;
  before?: Criterion;
  after?: Criterion;
}

/** Criteria are matched by name, so one that is renamed counts as removed and added. */
export function changesBetween(older: readonly Criterion[], newer: readonly Criterion[]): CriterionChange[] {
  return [...new Set([...newer, ...older].map(({ name }) => name))]
    .map((name) => {
      const [before, after] = [older, newer].map((criteria) => criteria.find((each) => each.name === name));
      return { name, before, after };
    })
    .filter(({ before, after }) => before?.weight !== after?.weight || before?.description !== after?.description);
}

export const kindOf = ({ before, after }: CriterionChange) => (!before ? 'added' : after ? 'changed' : 'removed');

export function summaryOf(changes: readonly CriterionChange[]): string {
  const parts = ['added', 'changed', 'removed'].flatMap((kind) => {
    const count = changes.filter((change) => kindOf(change) === kind).length;
    return count > 0 ? [`${count} ${kind}`] : [];
  });
  return parts.join(', ') || 'Reordered';
}
