import {
  type Context,
  type Game,
  type GraderName,
  generationById,
  groupBy,
  type Metrics,
  mean,
  type Reward,
  type ScoredEpisode,
  share,
} from '@sparring/core';
import { gradeResponse, type Judgment, judgeTextOf, readJudgment } from '@sparring/graders';
import { metricsUnder } from '../../shared/asking';
import type { Tally } from '../../shared/building';
import {
  alignReward,
  domainOf,
  groupMetrics,
  groupNote,
  type Judged,
  lengthsPanel,
  overlongReward,
  verdictMetrics,
} from '../../shared/verdict-training';
import { formatOf, lengthLimits, type SciVerifierConfig } from './config';
import type { Pair } from './pair';
import { pairPanel, verdictsPanel } from './panels';
import { askAbout } from './prompts';

export interface VerifyInput {
  pair: Pair;
  samples: number;
  temperature: number;
  maxTokens: number;
  alternatePrompt?: SciVerifierConfig['prompt'] | null;
  /** Stands in for the verifier. */
  grader?: GraderName | null;
}
export interface Verdict {
  generation: string;
  judgment: Judgment | null;
}
export interface Verified {
  verdicts: Verdict[];
  alternate: Verdict[];
  /** What `grader` said. Null if it failed. */
  matched?: boolean | null;
}
type VerifyEpisode = ScoredEpisode<VerifyInput, Verified>;
type Played = Game<SciVerifierConfig, Tally, VerifyInput, Verified>;

const saidBy = ({ judgment }: Verdict) => judgment && judgment.letter === 'A';

async function sample(ctx: Context<SciVerifierConfig>, input: VerifyInput, id: string, prompt = ctx.config.prompt) {
  const { pair, samples: count, temperature, maxTokens } = input;
  const messages = askAbout(ctx, pair.task, pair.candidate, prompt);
  const replies = await ctx.generateGroup({ id, role: 'verifier', count, messages, temperature, maxTokens });
  return replies.map((reply) => ({
    generation: reply.id,
    judgment: readJudgment(judgeTextOf(reply), formatOf(prompt)),
  }));
}

function judgedIn({ problem, outcome }: VerifyEpisode, verdicts = outcome.verdicts): Judged[] {
  const label = problem.input.pair.equivalent;
  if (outcome.matched === undefined) return verdicts.map((verdict) => ({ label, said: saidBy(verdict) }));
  return outcome.matched === null ? [] : [{ label, said: outcome.matched }];
}

const isRight = ({ label, said }: Judged) => said === label;
const accuracyOf = (episodes: VerifyEpisode[]) =>
  share(
    episodes.flatMap((each) => judgedIn(each)),
    isRight,
  );

function metrics(episodes: VerifyEpisode[]): Metrics {
  const judged = episodes.flatMap((episode) => judgedIn(episode));
  const alternate = share(
    episodes.flatMap((each) => (each.outcome.alternate.length > 0 ? judgedIn(each, each.outcome.alternate) : [])),
    isRight,
  );
  const by = (nameOf: (pair: Pair) => string) =>
    [...groupBy(episodes, ({ problem }) => nameOf(problem.input.pair))].flatMap(([name, own]) =>
      name ? [[name, accuracyOf(own)]] : [],
    );
  const lengths = episodes.flatMap((episode) =>
    episode.outcome.verdicts.map(({ generation }) => generationById(episode, generation).usage.sampled),
  );
  return {
    ...verdictMetrics(judged),
    ...metricsUnder('by_origin', Object.fromEntries(by(({ aug }) => (aug ? 'synthetic' : 'real')))),
    ...metricsUnder('by_domain', Object.fromEntries(by(({ task }) => domainOf(task)))),
    said_equivalent: share(judged, ({ said }) => said === true),
    are_equivalent: share(judged, ({ label }) => label),
    malformed: share(judged, ({ said }) => said === null),
    tokens: mean(lengths),
    alternate_accuracy: alternate,
    alternate_change: alternate === null ? null : alternate - (accuracyOf(episodes) ?? 0),
  };
}

function alignRewards(episode: Omit<VerifyEpisode, 'rewards'>): Reward[] {
  const label = episode.problem.input.pair.equivalent;
  return episode.outcome.verdicts.map((verdict) =>
    alignReward(generationById(episode, verdict.generation), { label, said: saidBy(verdict) }),
  );
}

export const verify: Played = {
  async play(ctx, input) {
    const { pair, grader, alternatePrompt } = input;
    if (grader) {
      const { correct } = await gradeResponse(ctx, { id: 'grade', grader, task: pair.task, response: pair.candidate });
      return { verdicts: [], alternate: [], matched: correct };
    }
    const [verdicts, alternate] = await Promise.all([
      sample(ctx, input, 'verifier'),
      alternatePrompt ? sample(ctx, input, 'alternate', alternatePrompt) : [],
    ]);
    return { verdicts, alternate };
  },
  score: alignRewards,
  metrics,
  results: (episode) =>
    episode.outcome.matched === null ? [null] : judgedIn(episode).map((each) => Number(isRight(each))),
  panels: (episode) => [...pairPanel(episode.problem.input.pair), verdictsPanel(episode)],
};

export const rollout: Played = {
  play: verify.play,
  score(episode, { config }) {
    const { overlongBuffer, overlongPenalty } = config;
    const penalties = episode.outcome.verdicts.map(({ generation }) => {
      const { sampled } = generationById(episode, generation).usage;
      return overlongReward(generation, sampled, lengthLimits(config).start, overlongBuffer, overlongPenalty);
    });
    return [...alignRewards(episode), ...(overlongPenalty > 0 ? penalties : [])];
  },
  metrics(episodes) {
    const { said_equivalent = null, malformed = null } = metrics(episodes);
    return metricsUnder('verifier', { ...groupMetrics(episodes), said_equivalent, malformed });
  },
  panels: (episode, { config }) => [
    ...pairPanel(episode.problem.input.pair),
    { ...verdictsPanel(episode), note: groupNote(episode, config) },
    lengthsPanel(
      episode,
      episode.outcome.verdicts.map(({ generation }) => generation),
      lengthLimits(config).start,
    ),
  ],
};
