import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '@sparring/db';
import { log, warner } from '../logging/log';
import { episodesInPlay } from '../operations/heartbeat';
import { type EpisodeJob, type EpisodeQueue, episodeId } from './episode-job';
import type { JobQueue } from './queues';

const POLL_MS = 100;
/** Rounds may overlap, so the offers of a few earlier ones are remembered. */
const KEPT_ROUNDS = 4;
const warn = warner('Cannot queue episodes');

interface Offer {
  id: string;
  round: number;
  /** At the last offer its job was active, and yet no live worker was playing it. */
  adrift: boolean;
  renamed: number;
}

/** One coordinator's episodes in the queue. */
export class Offers implements EpisodeQueue {
  private readonly offers = new Map<string, Offer>();
  private adding: Promise<unknown> = Promise.resolve();
  private withdrawn = false;

  constructor(
    private readonly db: Database,
    private readonly queue: JobQueue<EpisodeJob>,
    private readonly runId: string,
    readonly reofferMs: number,
  ) {}

  /** Never fails: what the queue did not get is offered again. */
  async add(jobs: EpisodeJob[]): Promise<void> {
    if (this.withdrawn || jobs.length === 0) return;
    const adding = this.offer(jobs).catch(warn);
    this.adding = Promise.all([this.adding, adding]).then(() => {});
    await adding;
  }

  private async offer(jobs: EpisodeJob[]): Promise<void> {
    const again = jobs.map(episodeId).filter((episode) => this.offers.has(episode));
    if (again.length > 0) await this.renameAdrift(again);
    const named = jobs.map((data) => {
      const episode = episodeId(data);
      const offer = this.offers.get(episode) ?? { id: episode, round: data.round, adrift: false, renamed: 0 };
      this.offers.set(episode, offer);
      return { id: offer.id, data };
    });
    this.forgetBefore((jobs[0] as EpisodeJob).round - KEPT_ROUNDS);
    await this.queue.add(named);
  }

  private forgetBefore(round: number): void {
    for (const [episode, offer] of this.offers) if (offer.round < round) this.offers.delete(episode);
  }

  /** BullMQ drops an offer whose id is active, so a job that stays active in nobody's hands is offered under a new id. */
  private async renameAdrift(episodes: string[]): Promise<void> {
    const active = new Set(await this.queue.ids('active'));
    const inPlay = await episodesInPlay(this.db);
    for (const episode of episodes) {
      const offer = this.offers.get(episode);
      if (!offer) continue;
      const adrift = active.has(offer.id) && !inPlay.has(episode);
      // Twice, since a job that was taken a moment ago is in no heartbeat yet.
      if (adrift && offer.adrift) {
        log.info({ run: this.runId, episode }, 'Offering an episode again, since no worker is playing it');
        Object.assign(offer, { id: `${episode}-${++offer.renamed}`, adrift: false });
      } else offer.adrift = adrift;
    }
  }

  /** Takes back the episodes that wait, and resolves once those in play, on any worker, have ended. */
  async withdraw(signal: AbortSignal): Promise<void> {
    this.withdrawn = true;
    await this.adding;
    const offered = new Set([...this.offers.values()].map(({ id }) => id));
    const own = async (state: 'waiting' | 'active') => (await this.queue.ids(state)).filter((id) => offered.has(id));
    while (!signal.aborted) {
      await Promise.all((await own('waiting')).map((id) => this.queue.remove(id)));
      if ((await own('active')).length === 0) return;
      await sleep(POLL_MS);
    }
  }
}
