// Runs the Python checks: tsx infra/trainer/launcher/dev.ts <test|lint|typecheck> [arguments for the tool]
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { UserError } from '@sparring/core';
import { cacheDir } from './cache';
import { prepareDevTools } from './dev-tools';
import { pythonEnv, trainerRoot } from './process';
import { prepareTestModel } from './test-model';

const options = { onProgress: (message: string) => console.error(message) };

async function tool(args: string[], cwd: string, env?: Record<string, string>): Promise<number> {
  const { python } = await prepareDevTools(options);
  return spawnSync(python, ['-m', ...args], { cwd, env: pythonEnv(env), stdio: 'inherit' }).status ?? 1;
}

async function main([task, ...rest]: string[]): Promise<number> {
  switch (task) {
    case 'test':
      return tool(['pytest', ...rest], trainerRoot, {
        SPARRING_TEST_STARTER: (await prepareTestModel(options)).testModel,
      });
    case 'lint': {
      const repository = join(trainerRoot, '..', '..');
      const checked = await tool(['ruff', 'check', ...rest], repository);
      return (await tool(['ruff', 'format', '--check', '--exclude', '*.md'], repository)) || checked;
    }
    case 'typecheck':
      return tool(['mypy', '--cache-dir', join(cacheDir(), 'mypy'), ...rest], trainerRoot);
    default:
      throw new UserError('Usage: dev.ts <test|lint|typecheck> [arguments for the tool]');
  }
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
