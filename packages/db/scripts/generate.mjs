import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const prisma = createRequire(import.meta.url).resolve('prisma/build/index.js');
const schema = fileURLToPath(new URL('../../../prisma', import.meta.url));
// `generate` never runs the native schema engine, but downloads it unless this names an existing file.
const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
const result = spawnSync(process.execPath, [prisma, 'generate', '--no-hints', '--schema', schema], {
  env,
  stdio: 'inherit',
});
process.exit(result.status ?? 1);
