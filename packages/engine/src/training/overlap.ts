import { setTimeout as sleep } from 'node:timers/promises';

/** A cluster that is away must not hold up our own work. */
const LONGEST_WAIT_MS = 1000;

/** Starts `own` once the cluster has `accepted` a call. Neither is left running when the other fails. */
export async function overlapped<Theirs, Ours>(
  calls: Promise<Theirs>,
  accepted: Promise<void>,
  own: () => Ours | Promise<Ours>,
): Promise<[Theirs, Ours]> {
  const settled = Promise.allSettled([calls]);
  const ours = await Promise.race([accepted, settled, sleep(LONGEST_WAIT_MS, undefined, { ref: false })])
    .then(own)
    .finally(() => settled);
  return [await calls, ours];
}
