import { type Panel, range, type Series } from '@sparring/core';
import { confusionPanels, evaluatedOn, latest, type Tally, tallyPanel } from '../../shared/building';
import type { DeepVerifierConfig } from './config';
import { interval } from './metrics';

function setPanels(series: Series, set: string, rounds: number[]): Panel[] {
  const at = (name: string) => latest(series, `eval/${set}/${name}`);
  const played = rounds.filter((k) => at(`round/${k}/accuracy`) !== null);
  const rows = played.map((k) => {
    const [low, high] = interval(at(`round/${k}/accuracy`) ?? 0, at('tasks') ?? 1);
    const [accuracy = null, ...rest] = ['accuracy', 'fix', 'break', 'active', 'tokens'].map((name) =>
      at(`round/${k}/${name}`),
    );
    return [k, accuracy, `${low.toFixed(2)} to ${high.toFixed(2)}`, ...rest];
  });
  const prefix = `eval/${set}/verifier/`;
  const counts = Object.fromEntries(
    Object.keys(series).flatMap((name) =>
      name.startsWith(prefix) ? [[name.slice(prefix.length).replaceAll('_', ' '), latest(series, name) ?? 0]] : [],
    ),
  );
  const scores = [1, 2, 3, 4];
  return [
    {
      kind: 'table',
      title: `Rounds on ${set}`,
      note: `Final gain ${at('final_gain')?.toFixed(3)}. The best gain, ${at('best_gain')?.toFixed(3)}, picks its round by the gold answers, so it is an upper bound.`,
      columns: ['Round', 'Accuracy', '95% interval', 'Fixed', 'Broken', 'Still active', 'Tokens so far'],
      rows,
    },
    {
      kind: 'grid',
      title: `Scores on ${set}`,
      rows: ['Right answers', 'Wrong answers'],
      columns: scores.map(String),
      cells: ['right', 'wrong'].map((kind) => scores.map((score) => at(`verifier/scores/${kind}/${score}`))),
    },
    ...tallyPanel(`Flags on ${set}`, counts, 'flags'),
  ];
}

export function overview({
  config,
  state,
  series,
}: {
  config: DeepVerifierConfig;
  state: Tally;
  series: Series;
}): Panel[] {
  const sets = evaluatedOn(series, 'round/0/accuracy');
  const rounds = range(config.maxRounds + 1);
  const plot = (title: string, xLabel: string, xOf: (set: string, k: number) => number | null): Panel => ({
    kind: 'plot',
    title,
    xLabel,
    yLabel: 'Accuracy',
    series: sets.map((name) => ({
      name,
      points: rounds.flatMap((k): [number, number][] => {
        const [x, y] = [xOf(name, k), latest(series, `eval/${name}/round/${k}/accuracy`)];
        return x === null || y === null ? [] : [[x, y]];
      }),
    })),
  });
  const plots = [
    plot('Accuracy by round', 'Feedback round', (_, k) => k),
    plot('Accuracy by cost', 'Tokens per task', (set, k) => latest(series, `eval/${set}/round/${k}/tokens`)),
  ];
  return [
    ...(sets.length > 0 ? plots : []),
    ...sets.flatMap((set) => setPanels(series, set, rounds)),
    ...confusionPanels(series, ['rejected', 'accepted'], 'verifier/'),
    ...tallyPanel('Distillation data', state, 'funnel'),
  ];
}
