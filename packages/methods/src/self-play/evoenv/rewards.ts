import { clamp, type Episode, generationById, type Reward, replyOf, type Status, type View } from '@sparring/core';
import { unreadStatus } from '../../shared/cut-off';
import type { SolverInput, SolverOutcome } from './answers';
import { type Candidate, type GeneratorInput, type GeneratorOutcome, levelOf } from './candidate';
import type { EvoEnvConfig } from './config';
import { noveltyWeight, similarity } from './novelty';
import type { EvoEnvState } from './state';
import { TOP_LEVEL } from './validate';

/** Q_val for levels 0 to 4. */
const BY_LEVEL = [-1, -0.5, -0.25, 0, 0];

/** Q_unc: highest at the target pass rate, and nothing for problems that are always or never solved. */
export function difficultyReward(passRate: number, { targetPassRate, passRateWidth }: EvoEnvConfig): number {
  if (passRate <= 0 || passRate >= 1) return 0;
  return Math.exp(-((passRate - targetPassRate) ** 2) / (2 * passRateWidth ** 2));
}

type Term = Pick<Reward, 'value' | 'explanation'>;

function quality(candidate: Candidate, config: EvoEnvConfig): Term {
  const level = levelOf(candidate);
  if (level < TOP_LEVEL) {
    const explanation = {
      formula: `[${BY_LEVEL.join(', ')}][{level}]`,
      inputs: { level },
      note: candidate.validation?.fault?.reason,
    };
    return { value: BY_LEVEL[level] ?? 0, explanation };
  }
  const { passRate = 0 } = candidate;
  return {
    value: difficultyReward(passRate, config),
    explanation: {
      formula: '[0 < {passRate} < 1] × exp(−({passRate} − {target})² / (2 × {width}²))',
      inputs: { passRate, target: config.targetPassRate, width: config.passRateWidth },
    },
  };
}

function novelty(candidate: Candidate, config: EvoEnvConfig): Term {
  const { neighbours } = candidate;
  const level = levelOf(candidate);
  if (!neighbours || level < config.noveltyMinLevel)
    return {
      value: 0,
      explanation: { formula: '[{level} ≥ {minLevel}]', inputs: { level, minLevel: config.noveltyMinLevel } },
    };
  const { prompt, code } = neighbours;
  return {
    value: clamp(1 - similarity(neighbours, config), 0, 1),
    explanation: {
      formula: 'clamp(1 − {promptShare} × {promptCosine} − (1 − {promptShare}) × {codeCosine}, 0, 1)',
      inputs: { promptShare: config.promptShare, promptCosine: prompt.cosine, codeCosine: code.cosine },
      note: `The nearest prompt is that of ${prompt.id}, and the nearest code that of ${code.id}.`,
    },
  };
}

function statusOf({ source, validation }: Candidate, cutOff: boolean): Status {
  if (source === null) return unreadStatus(cutOff);
  if (!validation?.fault) return 'ok';
  return validation.fault.crashed ? 'crashed' : 'wrong';
}

/** R = Q_val + [level ≥ 2] × γ × novelty. Reviews and admission play no part in it. */
export function generatorRewards(
  episode: Episode<GeneratorInput, GeneratorOutcome>,
  { config, state }: View<EvoEnvConfig, EvoEnvState>,
): Reward[] {
  const terms = [
    { name: 'quality', weight: config.qualityReward ? 1 : 0, of: quality },
    { name: 'novelty', weight: noveltyWeight(state.meanSimilarity, config), of: novelty },
  ];
  return episode.outcome.candidates.flatMap((candidate) => {
    const { generation, outage } = candidate;
    const status = statusOf(candidate, replyOf(generationById(episode, generation)).truncated);
    return terms.map(({ name, weight, of }): Reward => {
      if (outage === undefined) return { name, generation, weight, status, ...of(candidate, config) };
      const explanation = { formula: 'not scored', inputs: {}, note: outage };
      return { name, generation, weight, status: 'tool_failed', value: null, explanation };
    });
  });
}

export function solverRewards({ outcome }: Episode<SolverInput, SolverOutcome>): Reward[] {
  return outcome.groups.flatMap(({ reference, answers }) =>
    answers.map(({ generation, extracted, status, score, error }) => ({
      name: 'score',
      generation,
      value: score,
      weight: 1,
      status,
      explanation: {
        formula: 'clamp(scorer({answer}, {reference}), 0, 1)',
        inputs: { answer: extracted, reference },
        note: error,
      },
    })),
  );
}
