import { spawn } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { UserError } from '@sparring/core';
import { causeOf, pythonEnv, trainerRoot } from './process';
import { settingFlags, type TrainerSettings } from './settings';

export interface TrainerOptions extends TrainerSettings {
  python: string;
  /** A Hugging Face id, a model folder or a GGUF file. */
  model: string;
  /** The name that clients ask for; `model` by default. */
  servedName?: string;
  stateDir: string;
  apiKey: string;
  /** Loopback by default. */
  host?: string;
  port?: number;
  logFile: string;
}

export interface RunningTrainer {
  url: string;
  pid: number;
  /** The exit code, or null after a signal. A model that cannot be loaded ends the server with 1. */
  exited: Promise<number | null>;
  stop(): Promise<void>;
}

/** One core is left for the worker and the database: a thread that waits for a core holds up all the others. */
const defaultThreads = () => Math.max(1, Math.min(availableParallelism() - 1, 8));

/** Starts the server. It answers at once, and requests wait while the model loads. */
export async function startTrainer(options: TrainerOptions): Promise<RunningTrainer> {
  const settings = { threads: String(defaultThreads()), ...settingFlags(options) };
  const flags = Object.entries({
    model: options.model,
    'served-name': options.servedName,
    'state-dir': options.stateDir,
    host: options.host,
    port: options.port ?? 0,
    ...settings,
  }).flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag}=${value}`]));

  mkdirSync(dirname(options.logFile), { recursive: true });
  const log = openSync(options.logFile, 'a');
  const child = spawn(options.python, ['-P', '-m', 'sparring_trainer', '--exit-with-parent', ...flags], {
    env: pythonEnv({
      PYTHONPATH: trainerRoot,
      SPARRING_TRAINER_API_KEY: options.apiKey,
      OMP_WAIT_POLICY: 'PASSIVE',
      OMP_NUM_THREADS: settings.threads,
      // Huge pages, where the kernel gives them only on request: far fewer page faults for big tensors.
      GLIBC_TUNABLES: process.env.GLIBC_TUNABLES ?? 'glibc.malloc.hugetlb=1',
    }),
    // Standard input closes when this process dies, however it dies, and the server then exits.
    stdio: ['pipe', 'pipe', log],
    // Out of Ctrl-C's reach, so that the caller can stop its clients first.
    detached: process.platform !== 'win32',
  });
  closeSync(log);
  const exited = new Promise<number | null>((resolve) => child.on('close', resolve));

  async function stop(): Promise<void> {
    child.kill('SIGTERM');
    const timer = setTimeout(() => child.kill('SIGKILL'), 3000);
    await exited;
    clearTimeout(timer);
  }

  try {
    const url = await new Promise<string>((resolve, reject) => {
      child.on('error', (error) => reject(new UserError(`Could not start the trainer: ${error.message}`)));
      child.on('exit', () => reject(new UserError(`Could not start the trainer: ${lastFailure(options.logFile)}`)));
      createInterface(child.stdout as Readable).on('line', (line) => {
        const address = /^Listening on (\S+)$/.exec(line)?.[1];
        if (address) resolve(address);
      });
    });
    await fetch(`${url}/api/v1/healthz`).then((response) => response.arrayBuffer());
    return { url, pid: child.pid as number, exited, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

export function lastFailure(logFile: string): string {
  try {
    return `${causeOf(readFileSync(logFile, 'utf8').split('\n').slice(-3)).replace(/^error: /, '')} (log: ${logFile})`;
  } catch {
    return `its log ${logFile} is gone`;
  }
}
