import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { prepareBesideTrainer } from '../environment';
import { type RunningServer, startServer } from '../server';

/** TuFT with its real routes, records and ordering around toy weights. Its log-probs are made up. */
export async function startToyTuft(folder: string, model: string, apiKey: string): Promise<RunningServer> {
  const python = await prepareBesideTrainer('tuft');
  const config = join(folder, 'tuft.yaml');
  const settings = {
    checkpoint_dir: join(folder, 'checkpoints'),
    authorized_users: { [apiKey]: 'sparring' },
    supported_models: [{ model_name: model, model_path: model, max_model_len: 2048, max_lora_rank: 32, max_loras: 4 }],
  };
  await writeFile(config, JSON.stringify(settings));
  return startServer(python, ['-m', 'tuft', 'launch', '--config', config], {
    env: { TUFT_CPU_TEST: '1', TUFT_HOME: folder },
    logFile: join(folder, 'tuft.log'),
  });
}
