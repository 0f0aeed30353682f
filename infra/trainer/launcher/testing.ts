import { join } from 'node:path';
import { run, trainerRoot } from './process';

/** Writes a tiny Qwen3-VL with random weights, whose tokens are bytes. */
export async function makeTestVlm(python: string, folder: string): Promise<string> {
  await run(python, [join(trainerRoot, 'tests', 'tiny_models.py'), folder], { purpose: 'make a tiny vision model' });
  return folder;
}
