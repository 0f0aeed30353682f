// The long fault suite. Its options are in docs/operations.md.
import { parseArgs } from 'node:util';
import { messageOf, parseSpecText } from '@sparring/core';
import { bundleProcesses } from './bundle';
import { BACKENDS } from './lab';
import { killRealTrainer } from './real-trainer';
import { planFaults, runSuite } from './suite';

function readOptions() {
  const { values } = parseArgs({
    options: {
      faults: { type: 'string', default: '200' },
      seed: { type: 'string', default: '1' },
      'lease-ms': { type: 'string' },
      backend: { type: 'string' },
      set: { type: 'string', multiple: true, default: [] },
      'no-fencing': { type: 'boolean' },
      'real-trainer': { type: 'boolean' },
      log: { type: 'string' },
    },
  });
  const whole = (name: 'faults' | 'seed' | 'lease-ms') => {
    if (!/^\d+$/.test(values[name] ?? '')) throw new Error(`--${name} must be a whole number.`);
    return Number(values[name]);
  };
  const backends = BACKENDS.filter((backend) => backend === (values.backend ?? backend));
  if (backends.length === 0) throw new Error('--backend must be postgres or redis.');
  const settings = values.set.map((pair) => {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!key) throw new Error(`--set takes key=value, and got "${pair}".`);
    return [key, parseSpecText(value ?? '')];
  });
  const shared = {
    leaseMs: values['lease-ms'] === undefined ? undefined : whole('lease-ms'),
    settings: Object.fromEntries(settings),
    unfenced: values['no-fencing'],
    logFile: values.log,
  };
  return { count: whole('faults'), seed: whole('seed'), backends, shared, real: values['real-trainer'] };
}

async function main(): Promise<boolean> {
  const { count, seed, backends, shared, real } = readOptions();
  if (real) {
    const problems = await killRealTrainer(shared.settings);
    console.log(JSON.stringify({ trainer: 'real', problems }, null, 2));
    return problems.length === 0;
  }
  const scripts = await bundleProcesses();
  const stopper = new AbortController();
  const stop = () => {
    console.error('Stopping after the current run.');
    stopper.abort();
  };
  process.once('SIGTERM', stop).once('SIGINT', stop);
  const started = performance.now();
  // The backends divide the faults between them, and run side by side.
  const suites = backends.map(async (backend, i) => {
    const own = seed + BACKENDS.indexOf(backend) * 1000;
    const faults = planFaults(own, Math.floor((count + i) / backends.length));
    const report = (line: string) =>
      console.error(`${((performance.now() - started) / 1000).toFixed(0)}s ${backend} ${line}`);
    return {
      backend,
      ...(await runSuite({ ...shared, scripts, backend, seed: own, faults, signal: stopper.signal, report })),
    };
  });
  await Promise.allSettled(suites);
  scripts.remove();
  const results = await Promise.all(suites);
  console.log(JSON.stringify(results, null, 2));
  return !stopper.signal.aborted && results.every(({ problems }) => problems.length === 0);
}

process.exit(
  await main().then(
    (passed) => (passed ? 0 : 1),
    (error) => {
      console.error(messageOf(error));
      return 2;
    },
  ),
);
