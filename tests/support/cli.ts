import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { testModelFolder } from '@sparring/trainer';

const BIN = fileURLToPath(new URL('../../apps/cli/bin/sparring.mjs', import.meta.url));
// A developer's own settings must not send a test to their database or server.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(DATABASE_URL|REDIS_URL|PORT|SPARRING_(URL|DATA_DIR|MODEL|METHODS|PUBLIC_URL|SECRET))$/.test(name),
);

export function startCli(args: string[], options: { cwd?: string; env?: Record<string, string> } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd: options.cwd,
    env: { ...Object.fromEntries(inherited), SPARRING_MODEL: testModelFolder(), ...options.env } as NodeJS.ProcessEnv,
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code: code as number | null, ...output })) };
}

export const cli = (...args: Parameters<typeof startCli>) => startCli(...args).ended;
