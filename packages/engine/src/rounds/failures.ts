import { FAILURE_STATUSES, groupBy, isFailure, type ScoredEpisode } from '@sparring/core';
import type { Queries, RoundKey } from '@sparring/db';
import { metOutage, OUTAGE_MARK } from '../context/outage';

export class TooManyFailures extends Error {
  constructor(
    message: string,
    /** Most of them met a server that was unavailable, so waiting may be all that it takes. */
    readonly outage = false,
  ) {
    super(message);
  }
}

const holdsForMost = <T>(items: readonly T[], test: (item: T) => boolean) =>
  2 * items.filter(test).length > items.length;

function commonest(causes: readonly string[]): string {
  return [...groupBy(causes, (cause) => cause)].sort((a, b) => b[1].length - a[1].length)[0]?.[0] ?? '';
}

/** Throws when so much of a round failed on our side that what is left would be a biased sample. */
export function checkFailures(
  episodes: readonly ScoredEpisode[],
  episodeErrors: readonly string[],
  limit: number,
): void {
  const fix = 'Fix the cause and resume to play them again, or resume accepting the failures.';
  const total = episodes.length + episodeErrors.length;
  if (episodeErrors.length > limit * total) {
    throw new TooManyFailures(
      `${episodeErrors.length} of ${total} episodes failed: ${commonest(episodeErrors)} ${fix}`,
      holdsForMost(episodeErrors, (error) => error.startsWith(OUTAGE_MARK)),
    );
  }
  const inOutage = new Set(episodes.flatMap(({ events, rewards }) => (metOutage(events) ? rewards : [])));
  // By reward name, or a reward that cannot fail would dilute one that always does.
  for (const [name, rewards] of groupBy(
    episodes.flatMap((episode) => episode.rewards),
    (reward) => reward.name,
  )) {
    const failed = rewards.filter(({ status }) => isFailure(status));
    const causes = failed.map(({ status, explanation }) => [status, explanation.note].filter(Boolean).join(': '));
    if (causes.length > limit * rewards.length) {
      throw new TooManyFailures(
        `${causes.length} of ${rewards.length} "${name}" grades failed on our side (${commonest(causes)}). ${fix}`,
        holdsForMost(failed, (reward) => inOutage.has(reward)),
      );
    }
  }
}

/** Makes a round's failed episodes pending again, and with `grades` also those in which a grade failed. */
export async function replayFailures(queries: Queries, key: RoundKey, grades: boolean): Promise<void> {
  const failedGrade = { rollouts: { some: { status: { in: [...FAILURE_STATUSES] } } } };
  const where = {
    ...key,
    OR: grades ? [{ status: { in: ['interrupted', 'failed'] } }, failedGrade] : [{ status: 'interrupted' }],
  };
  await queries.episode.updateMany({ where, data: { status: 'pending', error: null } });
  await queries.rollout.deleteMany({ where: { ...key, episode: { status: 'pending' } } });
}
