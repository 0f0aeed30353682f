import type { Decision, Problem, ScoredEpisode, Unfinished } from '@sparring/core';
import { addProblems, type EpisodeStatus, loadEpisodes, type RoundKey, topics, unpack } from '@sparring/db';
import { ClusterError } from '@sparring/models';
import type { Cursors } from '../data/sources';
import type { Coordination } from './coordination';
import { checkFailures } from './failures';
import { type PlannedRound, type PlayedRound, type RoundScope, roundSeed } from './round';

const POLL_MS = 1000;

function storeDecision(
  run: Coordination,
  key: RoundKey,
  { launch = [], cancel = [] }: Decision,
  launched: number,
  cursors: Cursors,
): Promise<void> {
  return run.parts.lease.fenced(async (queries) => {
    await queries.episode.updateMany({
      where: { ...key, status: 'pending', index: { in: cancel } },
      data: { status: 'cancelled' },
    });
    await addProblems(queries, key, launched, launch);
    await queries.round.updateMany({ where: { runId: key.runId, number: key.round }, data: { cursors } });
  });
}

/** `problems` keeps those that were read before. */
async function unfinishedOf(
  run: Coordination,
  key: RoundKey,
  rows: { index: number; status: string }[],
  problems: Map<number, Problem>,
): Promise<Unfinished[]> {
  const open = rows.filter(({ status }) => status !== 'done');
  const unread = open.map(({ index }) => index).filter((index) => !problems.has(index));
  const where = { ...key, index: { in: unread } };
  const { prisma } = run.parts.runtime.services.db;
  for (const { index, body } of unread.length > 0
    ? await prisma.episode.findMany({ where, select: { index: true, body: true } })
    : [])
    problems.set(index, unpack<ScoredEpisode>(body).problem);
  return open.map(({ index, status }) => ({ index, status, problem: problems.get(index) }) as Unfinished);
}

/** Has the workers play a round's episodes, and waits for them. */
export async function playRound(run: Coordination, scope: RoundScope, round: PlannedRound): Promise<PlayedRound> {
  const { runtime, lease, queue } = run.parts;
  const { db } = runtime.services;
  const { weights, signal } = scope;
  const key = { runId: run.runId, round: scope.round };
  const { cursors } = round;
  const played = new Map<number, ScoredEpisode>();
  const problems = new Map<number, Problem>();
  const offered = new Map<number, number>();
  const wakeups = db.wakeups.subscribe(topics.episodes(run.runId));
  let reportedAt = -Infinity;
  try {
    for (;;) {
      signal.throwIfAborted();
      const rows = await db.prisma.episode.findMany({
        where: key,
        select: { index: true, status: true, error: true },
        orderBy: { index: 'asc' },
      });
      const withStatus = (status: EpisodeStatus) => rows.filter((row) => row.status === status);
      const [interrupted] = withStatus('interrupted');
      if (interrupted) {
        const { kind, message } = JSON.parse(interrupted.error ?? '{}');
        throw new ClusterError(kind, message);
      }

      const pending = withStatus('pending').map(({ index }) => index);
      const due = pending.filter((index) => performance.now() - (offered.get(index) ?? -Infinity) > queue.reofferMs);
      await queue.add(
        due.map((index) => ({
          ...key,
          index,
          leaseToken: lease.run.leaseToken,
          seed: roundSeed(runtime.spec.seed, round),
          evaluation: round.evaluation,
          weights,
        })),
      );
      for (const index of due) offered.set(index, performance.now());

      const fresh = withStatus('done')
        .map(({ index }) => index)
        .filter((index) => !played.has(index));
      const loaded = fresh.length > 0 ? await loadEpisodes(db.prisma, key, fresh) : [];
      for (const episode of loaded) played.set(episode.index, episode);
      if (loaded.length > 0) scope.onPlayed?.(loaded);
      const episodes = [...played.values()].sort((a, b) => a.index - b.index);

      const unfinished = round.schedule ? await unfinishedOf(run, key, rows, problems) : [];
      const decision =
        fresh.length > 0 || pending.length === 0
          ? await round.schedule?.(cursors, rows.length, episodes, unfinished)
          : undefined;
      if (decision?.launch?.length || decision?.cancel?.some((index) => pending.includes(index))) {
        await storeDecision(run, key, decision, rows.length, cursors);
        continue;
      }
      if (pending.length === 0) {
        const errors = withStatus('failed').map(({ error }) => error ?? '');
        if (lease.run.acceptedRound !== key.round) checkFailures(episodes, errors, runtime.spec.limits.failureShare);
        return { episodes, failed: errors.length, unfinished, cursors, weights };
      }
      if (performance.now() - reportedAt > POLL_MS) {
        await scope.report(
          `${round.evaluation ? `Evaluating on ${round.evaluation}` : 'Playing'}: ${rows.length - pending.length} of ${rows.length} episodes`,
        );
        reportedAt = performance.now();
      }
      await wakeups.next(POLL_MS, signal);
      // With many to go, let a few more finish, so that the list is not read once for each episode.
      if (pending.length > 32) await new Promise((resolve) => setTimeout(resolve, 100));
    }
  } finally {
    wakeups.close();
  }
}
