import { setTimeout as sleep } from 'node:timers/promises';
import { LOCAL_CLUSTER, messageOf, UserError } from '@sparring/core';
import type { Finding } from '@sparring/engine';
import { type Server, type ServerOptions, withServer } from '../client/connect';
import { columns, note, print } from '../output';

interface Check extends Finding {
  /** Null for one of Sparring's own services. */
  cluster: string | null;
}

const POLL_MS = 500;

function check(id: string, title: string, passed: boolean, detail: string, cluster: string | null = null): Check {
  return { cluster, id, title, outcome: passed ? 'passed' : 'failed', detail, consequence: null };
}

async function checkServices({ api, hosting }: Server): Promise<Check[]> {
  const { workers, queues } = await api.operations.overview.query();
  const count = (status: string) => workers.filter((worker) => worker.status === status).length;
  const [working, cutOff] = [count('working'), count('cut_off')];
  const waiting = `Waiting: ${queues.runs.waiting} runs, ${queues.episodes.waiting} episodes, ${queues.jobs.waiting} jobs.`;
  const ofWorkers =
    working > 0
      ? check('workers', 'Workers', true, `${working} at work.`)
      : check('workers', 'Workers', false, 'None is at work. Start one with `sparring up` or `sparring worker`.');
  // With no server up, that there is no worker is no fault.
  if (hosting && working === 0) ofWorkers.outcome = 'absent';
  const sandbox = await api.clusters.testSandbox.mutate();
  return [
    check('database', 'Database', true, 'It answers queries.'),
    check('queue', 'Queue', cutOff === 0, cutOff > 0 ? `${cutOff} workers cannot reach it. ${waiting}` : waiting),
    ofWorkers,
    check('sandbox', 'Python sandbox', sandbox.passed, sandbox.detail),
  ];
}

async function checkCluster({ api, signal }: Server, name: string, model?: string): Promise<Check[]> {
  await api.clusters.test.mutate({ name, model });
  for (let shown = ''; ; await sleep(POLL_MS, undefined, { signal })) {
    const cluster = (await api.clusters.list.query()).find((each) => each.name === name);
    if (cluster?.testing) {
      const line = `Testing ${[name, ...cluster.testing.waiting.slice(0, 1)].join(': ')}`;
      if (line !== shown) note(line);
      shown = line;
      continue;
    }
    if (cluster?.tested && !cluster.testError)
      return cluster.tested.findings.map((each) => ({ cluster: name, ...each }));
    return [check('test', 'It can be tested', false, cluster?.testError ?? 'It was changed during the test.', name)];
  }
}

async function examine(server: Server, name?: string, model?: string): Promise<Check[]> {
  if (name) return checkCluster(server, name, model);
  const names = (await server.api.clusters.list.query()).map((cluster) => cluster.name);
  const checks = await checkServices(server);
  if (names.length === 0)
    checks.push(check('clusters', 'Clusters', false, 'There is none. Add one with `sparring cluster add`.'));
  const tested = await Promise.all(
    names.map((each) =>
      checkCluster(server, each).catch((error) => {
        server.signal.throwIfAborted();
        return [check('test', 'It can be tested', false, messageOf(error), each)];
      }),
    ),
  );
  return [...checks, ...tested.flat()];
}

/** Checks the services and tests every cluster, or with a name tests that cluster alone. */
export async function doctor(name: string | undefined, options: ServerOptions & { model?: string }): Promise<void> {
  if (options.model && !name) throw new UserError('--model needs the name of a cluster, as in `sparring doctor lab`.');
  // Starting the embedded trainer registers it, which a check must not do to a database that others share.
  const embedded = (name ?? LOCAL_CLUSTER) === LOCAL_CLUSTER && !process.env.DATABASE_URL;
  const trainer = embedded ? 'optional' : 'unneeded';
  const checks = await withServer(options, (server) => examine(server, name, options.model), {
    worker: false,
    trainer,
  });
  // A probe that could not tell leaves the server unproven, which is no clean bill of health either.
  const failed = checks.filter(({ outcome }) => outcome === 'failed' || outcome === 'unknown');
  const rows = checks.map(({ cluster, title, outcome, detail, consequence }) => [
    cluster ?? '-',
    title,
    outcome,
    [detail, consequence].filter(Boolean).join(' '),
  ]);
  print(options, { ok: failed.length === 0, checks }, columns([['CLUSTER', 'CHECK', 'RESULT', 'DETAIL'], ...rows]));
  const [first] = failed;
  if (first)
    throw new UserError(
      `${failed.length} of ${checks.length} checks did not pass. ${first.cluster ?? first.title}: ${first.detail}`,
    );
}
