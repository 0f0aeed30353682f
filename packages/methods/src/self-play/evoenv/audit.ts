import type { Game, Metrics, Panel } from '@sparring/core';
import { type Agreement, agreement } from '@sparring/graders';
import { type EvoEnvConfig, REVIEW_RULES } from './config';
import { reviewsPanel } from './panels';
import { isRejected, isUndecided, type Review, review } from './review';
import type { AuditResult, EvoEnvState } from './state';
import { validate } from './validate';

export type AuditInput = EvoEnvConfig['audit'][number];
export interface AuditOutcome {
  reviews: Review[];
}

const FIGURES = ['accuracy', 'precision', 'recall', 'f1'] as const;

export const auditResult = ({
  problem,
  outcome,
}: {
  problem: { input: AuditInput };
  outcome: AuditOutcome;
}): AuditResult => ({
  correct: problem.input.correct,
  verdicts: outcome.reviews.map(({ verdict }) => verdict),
});

/** Every rule is scored from the same reviews. A bug is the positive class. What cut-off reviews leave undecided is left out. */
export function agreementByRule(results: readonly AuditResult[]): [rule: string, agreement: Agreement][] {
  return ([...REVIEW_RULES, 'single'] as const).map((rule) => {
    const pairs = results.flatMap(({ correct, verdicts }) => {
      const reviews = verdicts.slice(0, rule === 'single' ? 1 : undefined).map((verdict) => ({ verdict }));
      const applied = rule === 'single' ? 'any_reject' : rule;
      return isUndecided(reviews, applied) ? [] : [{ label: !correct, predicted: isRejected(reviews, applied) }];
    });
    return [rule, agreement(pairs)];
  });
}

export function auditPanel(results: readonly AuditResult[]): Panel {
  return {
    kind: 'table',
    title: 'Reviewer audit',
    note: `The latest reviews of ${results.length} labelled environments. Finding a bug counts as a positive.`,
    columns: ['Rule', 'Accuracy', 'Precision', 'Recall', 'F1'],
    rows: agreementByRule(results).map(([rule, figures]) => [rule, ...FIGURES.map((name) => figures[name])]),
  };
}

/** Reviews one labelled environment as if it were a candidate. Nothing is paid or trained. */
export const auditGame: Game<EvoEnvConfig, EvoEnvState, AuditInput, AuditOutcome> = {
  async play(ctx, { source }) {
    const { validation } = await validate(ctx, { id: 'validate' }, source);
    return { reviews: await review(ctx, { id: 'review' }, source, validation) };
  },
  score: () => [],
  metrics: (episodes): Metrics =>
    Object.fromEntries(
      agreementByRule(episodes.map(auditResult)).flatMap(([rule, figures]) =>
        FIGURES.map((name) => [`audit/${rule}/${name}`, figures[name]]),
      ),
    ),
  panels: ({ problem: { input }, outcome }) => [
    {
      kind: 'code',
      title: 'Source',
      note: `Labelled ${input.correct ? 'correct' : 'as having bugs'}.`,
      language: 'python',
      source: input.source,
    },
    reviewsPanel(outcome.reviews),
  ],
};
