import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '@sparring/db/embedded';
import { causeOf, pythonEnv } from '../trainer/launcher/process';
import { OFFLINE } from './environment';

export interface RunningServer {
  url: string;
  stop(): Promise<void>;
}

/** Starts a Tinker server that takes `--host` and `--port`, on loopback, and waits until it answers. */
export async function startServer(
  command: string,
  args: string[],
  { env, logFile }: { env: Record<string, string>; logFile: string },
): Promise<RunningServer> {
  const port = await freePort();
  const log = openSync(logFile, 'a');
  const child = spawn(command, [...args, '--host', '127.0.0.1', '--port', String(port)], {
    env: pythonEnv({ ...OFFLINE, ...env }),
    stdio: ['ignore', log, log],
    // A group of its own, so that the processes it starts end with it.
    detached: true,
  });
  closeSync(log);
  await once(child, 'spawn');
  const closed = once(child, 'close');
  const kill = () => {
    try {
      process.kill(-(child.pid as number), 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };
  process.once('exit', kill);
  const stop = async () => {
    process.off('exit', kill);
    kill();
    await closed;
  };
  const url = `http://127.0.0.1:${port}`;
  while (child.exitCode === null && child.signalCode === null) {
    const answers = await fetch(`${url}/api/v1/healthz`).then(
      (response) => response.ok,
      () => false,
    );
    if (answers) return { url, stop };
    await sleep(200);
  }
  await stop();
  throw new Error(`The server ended: ${causeOf(readFileSync(logFile, 'utf8').split('\n'))} (log: ${logFile})`);
}
