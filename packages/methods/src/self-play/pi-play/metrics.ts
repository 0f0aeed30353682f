import { generationById, type Metrics, mean, replyOf, share, sum } from '@sparring/core';
import { qaWords } from '@sparring/graders';
import { hasFailed, meanOf, passById, type SearchEpisode, type SearchRollout, searchesOf } from '../../shared/search';
import { type StudentEpisode, teacherPassId } from './teacher';

/** Each later query's highest Jaccard similarity to an earlier one, averaged. */
export function redundancy({ steps }: Pick<SearchRollout, 'steps'>): number | null {
  const queries = steps
    .flatMap(({ action }) => (action.kind === 'search' ? action.queries : []))
    .map((query) => new Set(qaWords(query)));
  const similarity = (a: Set<string>, b: Set<string>) =>
    [...a].filter((word) => b.has(word)).length / (new Set([...a, ...b]).size || 1);
  return mean(
    queries
      .slice(1)
      .map((query, i) => Math.max(...queries.slice(0, i + 1).map((earlier) => similarity(query, earlier)))),
  );
}

const MENTION = /\b(source (passage|document)|construction path|given passage)\b/i;

/** Signs that the student has learnt to act as if it knew what the teacher knows. */
export function habitMetrics(episodes: readonly SearchEpisode[]): Metrics {
  const rollouts = episodes.flatMap(({ outcome }) => outcome.rollouts).filter((each) => !hasFailed(each));
  return {
    query_redundancy: meanOf(rollouts, redundancy),
    unsearched_share: share(rollouts, (each) => each.answer !== null && searchesOf(each).length === 0),
    // A thought is where this shows first, and no reward depends on it.
    source_mention_share: share(rollouts, ({ steps }) => steps.some((step) => MENTION.test(replyOf(step).tagged))),
  };
}

export function divergences(episode: StudentEpisode, rollout: SearchRollout): number[] | undefined {
  const pass = passById(episode, teacherPassId(rollout));
  if (pass?.measure !== 'logprob') return pass?.scores.flat();
  return pass.generations.flatMap((id, i) =>
    generationById(episode, id).logprobs.map((own, t) => own - (pass.scores[i]?.[t] ?? own)),
  );
}

export function teacherMetrics(episodes: readonly StudentEpisode[]): Metrics {
  const all = episodes
    .filter(({ problem }) => problem.input.lambda > 0)
    .flatMap((episode) =>
      episode.outcome.rollouts.map((rollout) => ({
        episode,
        rollout,
        pass: passById(episode, teacherPassId(rollout)),
      })),
    );
  const shortened = ({ episode, pass }: (typeof all)[number]) => {
    const { turns } = episode.problem.input.task.meta as { turns: { results: string }[] };
    return turns.some(({ results }) => !pass?.messages?.[0]?.content.includes(results));
  };
  return {
    lambda: meanOf(all, ({ episode }) => episode.problem.input.lambda),
    kl: meanOf(all, ({ episode, rollout }) => mean(divergences(episode, rollout) ?? [])),
    top_mass: meanOf(
      all.flatMap(({ pass }) => pass?.top?.flat() ?? []),
      ({ student }) => sum(student.map(Math.exp)),
    ),
    skipped_share: share(all, ({ pass }) => !pass),
    shortened_share: share(
      all.filter(({ pass }) => pass),
      shortened,
    ),
  };
}
