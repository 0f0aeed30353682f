import { generationById, mean, type Panel } from '@sparring/core';
import { passById, type SearchRollout, searchPanels } from '../../shared/search';
import { divergences } from './metrics';
import { privilegedText, type StudentEpisode, teacherPassId } from './teacher';

export function studentPanels(episode: StudentEpisode): Panel[] {
  const { task, lambda } = episode.problem.input;
  const more = (rollout: SearchRollout): Panel[] => {
    const pass = passById(episode, teacherPassId(rollout));
    if (!pass) return [];
    const items = [
      { label: 'Weight', value: lambda },
      { label: 'Mean KL to the teacher', value: mean(divergences(episode, rollout) ?? []) },
      { label: 'By token', value: { text: 'Heat map', event: pass.id } },
    ];
    const [before, after] = [generationById(episode, rollout.id).messages, pass.messages].map(
      (messages) => messages?.[0]?.content ?? '',
    );
    return [
      { kind: 'facts', title: 'Distillation', items },
      {
        kind: 'diff',
        title: 'Prompts',
        note: "Before: the student's. After: the teacher's.",
        before: before ?? '',
        after: after ?? '',
      },
    ];
  };
  const path: Panel[] = task.meta?.turns
    ? [
        {
          kind: 'document',
          title: 'Construction path',
          note: 'Hidden from the student.',
          text: privilegedText(task, 'qcp', Infinity, 0),
          highlights: [],
        },
      ]
    : [];
  return [...searchPanels(episode, { more }), ...path];
}
