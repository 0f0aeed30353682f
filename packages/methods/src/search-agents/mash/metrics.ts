import { type Metrics, range, type ScoredEpisode, share, type View } from '@sparring/core';
import { shares } from '../../shared/charts';
import { answerScore, meanOf, type SearchOutcome, searchMetrics } from '../../shared/search';
import { hasTool, type MashConfig } from './config';
import { abstains, type MashInput, requestsOf } from './play';
import { bucketOf, TENTHS } from './probe';
import { answerOf, fewestOf } from './rewards';
import type { MashState } from './state';

export type MashEpisode = ScoredEpisode<MashInput, SearchOutcome>;

export interface Sample {
  /** Tells the samples of one question from the others. */
  question: number;
  /** By the grader, if there is one. */
  correct: boolean;
  exact: boolean;
  searches: number;
  abstained: boolean;
  known?: number;
}

function samplesOf(episodes: readonly MashEpisode[], config: MashConfig): Sample[] {
  return episodes.flatMap((episode) =>
    episode.outcome.rollouts.flatMap((rollout) => {
      const { task, known } = episode.problem.input;
      const { value, status } = answerOf(episode, rollout);
      if (value === null) return [];
      return {
        question: episode.index,
        correct: status === 'ok',
        exact: answerScore('em', rollout.answer, task.answers) === 1,
        searches: requestsOf(rollout),
        abstained: abstains(rollout, config),
        known,
      };
    }),
  );
}

export const BUCKETS = ['0', '1', '2_or_more'];
const isRight = ({ correct }: Sample) => correct;

export function searchModeMetrics(samples: readonly Sample[]): Metrics {
  const byBucket = BUCKETS.flatMap((name, i) => {
    const own = (sample: Sample) => Math.min(2, sample.searches) === i;
    return [
      [`with_searches/${name}/share`, share(samples, own)],
      [`with_searches/${name}/accuracy`, share(samples.filter(own), isRight)],
    ];
  });
  return {
    accuracy: share(samples, isRight),
    searches: meanOf(samples, ({ searches }) => searches),
    productivity: meanOf(samples, ({ correct, searches }) => Number(correct) / (1 + searches)),
    em_productivity: meanOf(samples, ({ exact, searches }) => Number(exact) / (1 + searches)),
    ...Object.fromEntries(byBucket),
  };
}

export function abstentionMetrics(samples: readonly Sample[]): Metrics {
  const inBucket = (tenth: number) => samples.filter(({ known }) => known !== undefined && bucketOf(known) === tenth);
  const rate = (among: readonly Sample[]) => share(among, ({ abstained }) => abstained);
  const [unknown, sure] = [rate(inBucket(0)), rate(inBucket(1))];
  const curve = TENTHS.filter((tenth) => inBucket(tenth).length > 0).flatMap((tenth) => [
    [`abstention/at_known/${tenth}`, rate(inBucket(tenth))],
    [`abstention/questions/${tenth}`, new Set(inBucket(tenth).map(({ question }) => question)).size],
  ]);
  return {
    'abstention/rate': rate(samples),
    'abstention/accuracy': share(samples, ({ correct, abstained }) => correct && !abstained),
    'abstention/precision': share(
      samples.filter(({ abstained }) => !abstained),
      isRight,
    ),
    'abstention/delta': unknown === null || sure === null ? null : unknown - sure,
    ...Object.fromEntries(curve),
  };
}

export function evaluationMetrics(episodes: readonly MashEpisode[], config: MashConfig): Metrics {
  const samples = samplesOf(episodes, config);
  return { ...searchMetrics(episodes), ...searchModeMetrics(samples), ...abstentionMetrics(samples) };
}

export function trainingMetrics(episodes: readonly MashEpisode[], view: View<MashConfig, MashState>): Metrics {
  const classes = hasTool(view.config) ? [...range(view.config.maxTurns + 2), 'none'] : [];
  const fewest = episodes.map((episode) => fewestOf(episode, view)?.n ?? 'none');
  return { ...evaluationMetrics(episodes, view.config), ...shares('fewest', classes, fewest, (n) => n) };
}
