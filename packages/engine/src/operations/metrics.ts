import { Counter, Gauge, Registry } from 'prom-client';
import type { Overview } from './overview';

const WORKER_STATUSES = ['working', 'draining', 'cut_off', 'lost'] as const;

/** All of it comes from Postgres, so one scrape of any web server covers every worker. */
export async function renderMetrics({ workers, queues, clusters }: Overview) {
  const registry = new Registry();
  function labelled<Row>(label: string, rows: readonly Row[], nameOf: (row: Row) => string) {
    return (name: string, help: string, figureOf: (row: Row) => number) => {
      const settings = { name: `sparring_${name}`, help, labelNames: [label], registers: [registry] };
      const metric = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
      for (const row of rows) metric.labels(nameOf(row)).inc(figureOf(row));
    };
  }

  const byStatus = labelled('status', WORKER_STATUSES, String);
  byStatus('workers', 'Workers.', (status) => workers.filter((worker) => worker.status === status).length);

  const live = workers.filter(({ status }) => status !== 'lost');
  const byWorker = labelled('worker', live, ({ host, id }) => `${host}/${id}`);
  byWorker('worker_episodes', 'Episodes in play.', (worker) => worker.episodes);
  byWorker('worker_episode_limit', 'Episodes that it may play at once.', (worker) => worker.concurrency);
  byWorker('worker_runs', 'Runs that it coordinates.', (worker) => worker.runs);
  byWorker('worker_played_total', 'Episodes played.', (worker) => worker.played);
  byWorker('worker_memory_bytes', 'Resident memory.', (worker) => worker.memoryBytes);
  byWorker('worker_cpu_seconds_total', 'Processor time.', (worker) => worker.cpuSeconds);

  const byQueue = labelled('queue', Object.entries(queues), ([name]) => name);
  byQueue('queue_waiting', 'Work that no worker has taken.', ([, queue]) => queue.waiting);
  byQueue('queue_active', 'Work in hand.', ([, queue]) => queue.active);

  const byCluster = labelled('cluster', clusters, ({ name }) => name);
  byCluster('cluster_call_limit', 'Calls that may be open at once.', (cluster) => cluster.concurrency);
  byCluster('cluster_calls_active', 'Open calls.', (cluster) => cluster.active);
  byCluster('cluster_calls_waiting', 'Calls that wait for their turn.', (cluster) => cluster.waiting);
  byCluster('cluster_calls_total', 'Calls that have ended.', ({ total }) => total.calls);
  byCluster('cluster_errors_total', 'Calls that failed in spite of retries.', ({ total }) => total.errors);
  byCluster('cluster_call_seconds_total', 'Time for which calls were open.', ({ total }) => total.seconds);
  byCluster('cluster_wait_seconds_total', 'Time that calls waited for their turn.', ({ total }) => total.waitSeconds);
  byCluster(
    'cluster_runs_paused',
    'Runs on it that are paused until an outage ends.',
    ({ runs }) => runs.filter(({ status }) => status === 'paused').length,
  );
  return { type: registry.contentType, text: await registry.metrics() };
}
