import { type Panel, range, type Series, type View } from '@sparring/core';
import { latest, tallyPanel } from '../../shared/building';
import { evaluationNames, evaluationTable, latestBars, stepPlot } from '../../shared/charts';
import { hasTool, type MashConfig } from './config';
import { BUCKETS } from './metrics';
import { TENTHS } from './probe';
import type { MashState } from './state';

const COLLAPSED_ABOVE = 0.98;
const FEW_QUESTIONS = 100;
const labelOf = (bucket: string) => `${bucket.replaceAll('_', ' ')} ${bucket === '1' ? 'search' : 'searches'}`;

function collapseWarning(series: Series): Panel[] {
  const bucket = BUCKETS.find((name) => (latest(series, `policy/with_searches/${name}/share`) ?? 0) > COLLAPSED_ABOVE);
  if (bucket === undefined) return [];
  const text = `Over 98% of the latest step's rollouts made ${labelOf(bucket)}. The policy no longer tells questions apart.`;
  return [{ kind: 'text', title: 'Searching has collapsed', text }];
}

/** The earliest of the best. */
function bestCheckpoint({ validation, selectBy }: MashConfig, series: Series): Panel[] {
  const [best] = [...(series[`eval/${validation}/${selectBy}`] ?? [])].sort((a, b) => b[1] - a[1]);
  if (!best) return [];
  const items = [
    { label: 'Step', value: best[0] },
    { label: `${selectBy} on ${validation}`, value: best[1] },
  ];
  const note =
    'It can be tested only if it was kept: set checkpoints.every and checkpoints.keepEvery to evaluation.every.';
  return [{ kind: 'facts', title: 'Best checkpoint', note, items }];
}

function abstentionCurves(series: Series, name: string): Panel[] {
  const at = (tenth: number) => series[`eval/${name}/abstention/at_known/${tenth}`] ?? [];
  const tenths = TENTHS.filter((tenth) => at(tenth).length > 0);
  if (tenths.length === 0) return [];
  const sizes = tenths.map((tenth) => latest(series, `eval/${name}/abstention/questions/${tenth}`) ?? 0);
  const curve = (label: string, place: number) => ({
    name: label,
    points: tenths.map((tenth): [number, number] => [tenth, at(tenth).at(place)?.[1] ?? 0]),
  });
  const counted = tenths.map((tenth, i) => `${sizes[i]} at ${tenth}`).join(', ');
  const caution = sizes.some((size) => size < FEW_QUESTIONS) ? ` Those under ${FEW_QUESTIONS} are unreliable.` : '';
  return [
    {
      kind: 'plot',
      title: `Abstention by knowledge on ${name}`,
      note: `Questions: ${counted}.${caution}`,
      xLabel: 'Known to the untrained model',
      yLabel: 'Abstention rate',
      series: [curve('First evaluation', 0), curve('Latest evaluation', -1)],
    },
  ];
}

const SEARCH_MODE = { Accuracy: 'accuracy', 'Exact match': 'em', Searches: 'searches', Productivity: 'productivity' };
const ABSTENTION_MODE = {
  Accuracy: 'abstention/accuracy',
  Precision: 'abstention/precision',
  'Abs(0)': 'abstention/at_known/0',
  'Abs(1)': 'abstention/at_known/1',
  Delta: 'abstention/delta',
};

export function overview({ config, state, series }: View<MashConfig, MashState | null> & { series: Series }): Panel[] {
  const tally = state?.tally ?? {};
  const byBucket = (metric: string) =>
    Object.fromEntries(BUCKETS.map((name) => [labelOf(name), `policy/with_searches/${name}/${metric}`]));
  const searching = [
    ...collapseWarning(series),
    ...(config.evaluationMode === 'search' ? evaluationTable('Search mode', series, SEARCH_MODE) : []),
    ...stepPlot('Rollouts by number of searches', 'Share', series, byBucket('share')),
    ...stepPlot('Accuracy by number of searches', 'Accuracy', series, byBucket('accuracy')),
    ...latestBars({ title: 'n, the fewest searches of a right rollout' }, series, 'policy/fewest', [
      ...range(config.maxTurns + 2),
      'none',
    ]),
  ];
  return [
    ...(hasTool(config) ? searching : []),
    ...evaluationTable('Abstention mode', series, ABSTENTION_MODE),
    ...evaluationNames(series).flatMap((name) => abstentionCurves(series, name)),
    ...bestCheckpoint(config, series),
    ...tallyPanel(
      'Written rollouts by number of searches',
      tally,
      'searches',
      `${tally.right ?? 0} of ${tally.written} are right.`,
    ),
  ];
}
