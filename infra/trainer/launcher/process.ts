import { spawn } from 'node:child_process';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { UserError } from '@sparring/core';

export interface PrepareOptions {
  onProgress?(message: string): void;
  signal?: AbortSignal;
}

/** The folder that holds the Python package and its requirements. */
export const trainerRoot = dirname(dirname(fileURLToPath(import.meta.url)));

/** The user's own Python settings must not leak other packages into our environments. */
export function pythonEnv(extra: Record<string, string> = {}): NodeJS.ProcessEnv {
  // Packages are installed uncompiled, so without bytecode every start would compile PyTorch again.
  const { PYTHONHOME: _home, PYTHONPATH: _path, PYTHONDONTWRITEBYTECODE: _bytecode, ...inherited } = process.env;
  return { ...inherited, PYTHONUTF8: '1', PYTHONUNBUFFERED: '1', ...extra };
}

/** The line of a failed command's output that most likely names the cause. */
export function causeOf(lines: string[]): string {
  const written = lines.map((line) => line.trim()).filter(Boolean);
  return written.findLast((line) => /error\b/i.test(line)) ?? written.at(-1) ?? 'it printed nothing';
}

interface RunOptions {
  /** Completes "Could not …". */
  purpose: string;
  signal?: AbortSignal;
  env?: Record<string, string>;
  onLine?(line: string): void;
}

/** Runs a command to its end and gives its standard output. */
export function run(command: string, args: string[], { purpose, signal, env, onLine }: RunOptions): Promise<string> {
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { env: pythonEnv(env), signal, stdio: ['ignore', 'pipe', 'pipe'] });
    const output: string[] = [];
    const errors: string[] = [];
    createInterface(child.stdout).on('line', (line) => {
      output.push(line);
      onLine?.(line);
    });
    createInterface(child.stderr).on('line', (line) => errors.push(line));
    child.on('error', (error) => errors.push(error.message));
    child.on('close', (code) => {
      if (signal?.aborted) reject(signal.reason);
      else if (code === 0) resolve(output.join('\n'));
      else reject(new UserError(`Could not ${purpose}: ${causeOf([...output, ...errors]).replace(/^error: /, '')}`));
    });
  });
}
