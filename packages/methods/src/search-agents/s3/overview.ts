import { type Panel, type Series, sum } from '@sparring/core';
import { evaluationTable } from '../../shared/charts';
import type { Funnel } from './baseline';

export function overview(funnel: Funnel | null, series: Series): Panel[] {
  const total = sum(Object.values(funnel ?? {}));
  const items = funnel && [
    { label: 'All', value: total },
    { label: 'Yes or no', value: funnel.yes_no },
    { label: 'Solved by plain RAG', value: funnel.solved },
    { label: 'Grading failed', value: funnel.failed },
    { label: 'Kept', value: funnel.kept },
  ];
  return [
    ...(items && total > 0 ? [{ kind: 'facts' as const, title: 'Training questions', items }] : []),
    ...evaluationTable('Latest evaluation', series, {
      Accuracy: 'accuracy',
      EM: 'em',
      'Plain RAG': 'rag_accuracy',
      Rescued: 'against_rag/rescued',
      Broken: 'against_rag/broken',
      'Both right': 'against_rag/both_right',
      'Both wrong': 'against_rag/both_wrong',
    }),
  ];
}
