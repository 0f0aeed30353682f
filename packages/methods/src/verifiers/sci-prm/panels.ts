import type { Panel, PanelStep, ScoredEpisode, Task } from '@sparring/core';
import { citationText, type StepVerdict } from '@sparring/graders';
import { statusTone } from '../../shared/answer-game';
import { questionPanel } from '../../shared/search';
import type { Candidate } from './candidates';
import type { SciPrmConfig } from './config';
import type { PlayedStep } from './play';
import { ranked, worthOf } from './selection';
import type { Label, Trajectory } from './trajectory';

const word = (valid: boolean) => (valid ? 'Valid' : 'Invalid');

/** `verdicts` are the judge's, null where it gave none. Without them the labels stand in their place. */
function timeline(
  steps: readonly PlayedStep[],
  labels: readonly (Label | null)[],
  verdicts?: readonly (StepVerdict | null)[],
): PanelStep[] {
  const shown = verdicts ?? labels;
  const firstBad = shown.findIndex((each) => each?.valid === false);
  return steps.map(({ reasoning, tool, details, output, citations = [], generation, span }, t) => {
    const [label, verdict, said] = [labels[t], verdicts?.[t], shown[t]];
    const missing = said === null ? { text: verdicts ? 'Unscored' : 'Unlabelled', tone: 'warn' as const } : undefined;
    return {
      label: `Step ${t + 1}${t === firstBad ? ', the first invalid one' : ''}`,
      generation,
      span,
      text: reasoning,
      query: tool === 'none' ? undefined : details,
      passages: [
        ...(output === undefined ? [] : [{ title: `Output of ${tool}`, text: output }]),
        ...citations.map((citation) => ({
          title: `Cited: ${citation.claimed.join('; ') || citation.doi}`,
          text: citationText(citation),
          mark: { text: citation.status, tone: citation.status === 'Authentic' ? ('good' as const) : ('bad' as const) },
        })),
      ],
      verdict: said ? { text: word(said.valid), tone: said.valid ? 'good' : 'bad' } : missing,
      facts: [
        ...(verdict ? [{ label: 'Score', value: verdict.score }] : []),
        ...(said?.rationale ? [{ label: 'Rationale', value: said.rationale }] : []),
        ...(label ? [{ label: 'Label', value: `${word(label.valid)}, from ${label.origin}` }] : []),
      ],
    };
  });
}

export function trajectoryPanels({ task, steps, labels }: Trajectory, verdicts?: (StepVerdict | null)[]): Panel[] {
  return [questionPanel(task), { kind: 'steps', title: 'Steps', steps: timeline(steps, labels, verdicts) }];
}

export function candidatePanels(
  { problem, outcome }: ScoredEpisode<Task, Candidate[]>,
  config: SciPrmConfig,
  chosen?: string,
): Panel[] {
  const worth = (candidate: Candidate) => (candidate.whole?.ok ? candidate.whole.value : worthOf(candidate, config));
  const order = ranked(outcome, worth);
  const rows = order.map((candidate) => [
    { text: candidate.id === chosen ? `${candidate.id} (chosen)` : candidate.id, event: candidate.id },
    worth(candidate),
    candidate.steps.length,
    candidate.grade.extracted,
    { text: candidate.grade.status, tone: statusTone(candidate.grade.status) },
  ]);
  const tabs = order.map(({ id, steps, verdicts, grade }) => {
    const shown = timeline(
      steps,
      [],
      verdicts?.map((each) => (each.ok ? each.value : null)),
    );
    return {
      label: id,
      tone: statusTone(grade.status),
      panels: [{ kind: 'steps' as const, title: 'Steps', steps: shown }],
    };
  });
  return [
    questionPanel(problem.input),
    {
      kind: 'table',
      title: 'Solutions, best first',
      columns: ['Solution', 'Score', 'Steps', 'Answer', 'Verdict'],
      rows,
    },
    { kind: 'tabs', title: 'Solutions', tabs },
  ];
}
