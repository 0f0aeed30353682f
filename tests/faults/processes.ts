import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';

/** Forks a script that says when it is ready. Each line of its standard error goes to `onLine`. */
export function startProcess(script: string, options: object, onLine: (line: string, pid: number) => void) {
  const child = fork(script, [JSON.stringify(options)], {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    env: { ...process.env, SPARRING_LOG_FORMAT: 'json', SPARRING_LOG_LEVEL: 'info' },
  });
  const pid = child.pid as number;
  let last = '';
  createInterface(child.stderr as Readable).on('line', (line) => {
    last = line;
    onLine(line, pid);
  });
  const exited = once(child, 'exit');
  const ready = Promise.race([
    once(child, 'message'),
    exited.then(() => Promise.reject(new Error(`${script} ended before it was ready: ${last}`))),
  ]);
  ready.catch(() => {});
  let told = false;
  return {
    pid,
    ready,
    /** Resolves with its exit code. */
    async end(signal: 'SIGKILL' | 'SIGTERM' = 'SIGKILL'): Promise<number | null> {
      told = true;
      child.kill(signal);
      return (await exited)[0];
    },
    freeze: () => child.kill('SIGSTOP'),
    wake: () => child.kill('SIGCONT'),
    get crashed() {
      return !told && (child.exitCode !== null || child.signalCode !== null);
    },
  };
}
export type Process = ReturnType<typeof startProcess>;
