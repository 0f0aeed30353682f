import type { Panel, PanelStep, ScoredEpisode, Series, Task } from '@sparring/core';
import { citationText, type StepVerdict } from '@sparring/graders';
import { questionPanel } from '../../shared/search';
import { statusTone } from '../../shared/answer-game';
import { confusionPanels, evaluatedOn, latest, type Tally, tallyPanel } from '../../shared/building';
import type { Candidate } from './candidates';
import { type SciPrmConfig, SELECTORS } from './config';
import { ranked, sizesUpTo, worthOf } from './selection';
import type { PlayedStep } from './play';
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

export function overview({ config, state, series }: { config: SciPrmConfig; state: Tally; series: Series }): Panel[] {
  const selection = evaluatedOn(series, 'best_of/oracle/1').map((set): Panel => {
    const curves = SELECTORS.map((name) => ({
      name,
      points: sizesUpTo(config.candidates).flatMap((n): [number, number][] => {
        const accuracy = latest(series, `eval/${set}/best_of/${name}/${n}`);
        return accuracy === null ? [] : [[n, accuracy]];
      }),
    }));
    return {
      kind: 'plot',
      title: `Best of N on ${set}`,
      xLabel: 'N',
      yLabel: 'Accuracy',
      series: curves.filter(({ points }) => points.length > 0),
    };
  });
  const f1 = evaluatedOn(series, 'step/random_f1').map((set): Panel => {
    const bar = (label: string, name: string) => ({ label, value: latest(series, `eval/${set}/step/${name}`) ?? 0 });
    const items = [
      bar('The judge', 'f1'),
      bar('A coin', 'random_f1'),
      bar('Always Valid', 'always_valid_f1'),
      bar('Share of valid steps', 'valid_share'),
    ];
    return { kind: 'bars', title: `Step F1 on ${set}`, items };
  });
  return [
    ...f1,
    ...confusionPanels(series, ['valid', 'invalid'], 'step/'),
    ...selection,
    ...tallyPanel('Rows built', state, 'rows'),
    ...tallyPanel('Step labels', state, 'labels'),
  ];
}
