import { type ChildProcess, execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { freePort } from '@sparring/db/embedded';
import { Redis } from 'ioredis';

const has = (program: string) => !spawnSync(program, ['--version']).error;
const installed = () => ['redis-server', 'valkey-server'].find(has);

function install(): void {
  const run = (...command: string[]) => {
    const [program, ...args] = command[0] === 'brew' || process.getuid?.() === 0 ? command : ['sudo', '-n', ...command];
    execFileSync(program as string, args, {
      stdio: 'pipe',
      env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
    });
  };
  if (has('apt-get')) {
    const apt = ['apt-get', '-y', '-o', 'DPkg::Lock::Timeout=300'];
    run(...apt, 'update');
    run(...apt, 'install', '--no-install-recommends', 'redis-server');
  } else if (has('brew')) run('brew', 'install', 'redis');
}

function redisProgram(): string {
  let cause: unknown;
  try {
    if (!installed()) install();
  } catch (error) {
    cause = error;
  }
  const program = installed();
  if (!program) throw new Error('These tests need redis-server, and could not install it. Put it on PATH.', { cause });
  return program;
}

async function launch(program: string, port: number): Promise<ChildProcess> {
  const settings = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--maxmemory-policy', 'noeviction'];
  const child = spawn(program, [...settings, '--dbfilename', `sparring-test-${port}.rdb`], {
    cwd: tmpdir(),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let last = '';
  for await (last of createInterface(child.stdout)) {
    if (!last.includes('Ready to accept connections')) continue;
    child.stdout.resume();
    return child;
  }
  throw new Error(`Redis did not start: ${last}`);
}

/** A Redis of the test's own, on a free loopback port, that keeps nothing on disk. */
export async function startTestRedis() {
  const [program, port] = [redisProgram(), await freePort()];
  const url = `redis://127.0.0.1:${port}`;
  let child = await launch(program, port);
  const stop = async () => {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  };
  return {
    url,
    stop,
    async flush() {
      const client = new Redis(url);
      await client.flushall().finally(() => client.disconnect());
    },
    /** It comes back empty. */
    async restart(meanwhile?: () => Promise<unknown>) {
      await stop();
      try {
        await meanwhile?.();
      } finally {
        child = await launch(program, port);
      }
    },
  };
}
export type TestRedis = Awaited<ReturnType<typeof startTestRedis>>;
