import { readFile, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { type PrepareOptions, run } from '../../trainer/launcher/process';
import { prepareBesideTrainer } from '../environment';
import { startServer } from '../server';

/** Before Python 3.12, pydantic refuses the standard library's TypedDict. */
async function patch(sitePackages: string): Promise<void> {
  const file = join(sitePackages, 'skyrl', 'tinker', 'types.py');
  const source = await readFile(file, 'utf8');
  await writeFile(file, source.replace(/^from typing import .*$/m, '$&\nfrom typing_extensions import TypedDict'));
}

// JAX compiles again for each batch size, so both are fixed.
const BACKEND = { max_lora_adapters: 4, max_lora_rank: 16, train_micro_batch_size: 1, sample_max_num_sequences: 8 };

const REQUESTS = `import json, sqlite3, sys
rows = sqlite3.connect(sys.argv[1]).execute("SELECT request_type, model_id FROM futures ORDER BY request_id")
print(json.dumps([{"kind": kind.lower(), "model": model} for kind, model in rows]))`;

export async function startSkyRl(folder: string, model: string, options: PrepareOptions) {
  const python = await prepareBesideTrainer('skyrl', { ...options, patch });
  const bin = dirname(python);
  const database = join(folder, 'tinker.db');
  const flags = Object.entries({
    backend: 'jax',
    'base-model': model,
    'database-url': `sqlite:///${database}`,
    'checkpoints-base': join(folder, 'checkpoints'),
    'backend-config': JSON.stringify(BACKEND),
  }).flatMap(([flag, value]) => [`--${flag}`, value]);
  // SkyRL starts its engine by copying the `uv run` of its parent process.
  const server = await startServer(
    join(bin, 'uv'),
    ['run', '--no-project', 'python', '-m', 'skyrl.tinker.api', ...flags],
    {
      env: { JAX_PLATFORMS: 'cpu', VIRTUAL_ENV: dirname(bin), PATH: `${bin}${delimiter}${process.env.PATH}` },
      logFile: join(folder, 'skyrl.log'),
    },
  );
  /** Every request so far, from SkyRL's own records. */
  const requests = async (): Promise<{ kind: string; model: string }[]> =>
    JSON.parse(await run(python, ['-I', '-c', REQUESTS, database], { purpose: 'read SkyRL’s database' }));
  return { ...server, requests };
}
