/** The name under which the embedded trainer serves a data folder's starter model. */
export const STARTER = 'starter';

/** The weights that `starter` means. Once a data folder has them, they never change. */
export type Starter = { from: 'hub'; id: string; revision: string } | { from: 'test-model' };

/** The test model's folder in the cache. */
export const TEST_MODEL_FOLDER = 'smollm2-135m-instruct-1';

/** Whether a path names the test model, in whichever cache. */
export const isTestModel = (path: string) => path.split(/[\\/]/).findLast(Boolean) === TEST_MODEL_FOLDER;

export interface TrainerDevice {
  device: string;
  /** Of a GPU. */
  name: string | null;
  dtype: string;
  /** Why a GPU that is present goes unused. */
  warning: string | null;
}

export interface TrainerModel {
  /** What specs and checkpoints call it. */
  name: string;
  /** Where its weights are from, for people. */
  title: string;
  caveat?: string;
}

/** What the process that looks after the embedded trainer says of it. */
export interface TrainerStatus {
  serving?: TrainerModel & { device: TrainerDevice };
  /** What it is doing to bring a model up. */
  activity?: { text: string; bytes?: number; total?: number };
  /** Why it has no model, or why the last change failed. */
  error?: string;
}

export function describeStarter(starter: Starter): string {
  return starter.from === 'hub' ? starter.id : 'SmolLM2-135M-Instruct, the 4-bit copy from PyPI';
}

export function describeDevice({ device, name, dtype }: TrainerDevice): string {
  return `${name ? `${name} (${device})` : device.toUpperCase()}, in ${dtype}`;
}
