import type { Method } from '../method/method';
import { getPath, withChanges } from './edit';
import { type Spec, trainedModels } from './schema';

/** Checkpoints of all weights with the optimiser take 12 bytes a parameter. */
const KEPT_CHECKPOINTS = 2;

/** The trained models that train all their weights. */
export function fullyTunedModels(method: Method, spec: Spec): string[] {
  return trainedModels(method, spec).filter((name) => spec.models[name]?.tuning === 'full');
}

/** The paths of a spec's learning rates. A method's own are the config fields that end in `LearningRate`. */
export function learningRatePaths(spec: unknown): string[] {
  const own = Object.keys(getPath(spec, 'config') ?? {}).filter((field) => field.endsWith('LearningRate'));
  return ['training.learningRate', 'warmStart.learningRate', ...own.map((field) => `config.${field}`)];
}

/**
 * The default rates are for LoRA, and are ten times the papers' rates for all weights. Under full fine-tuning this
 * puts the papers' own in place of those that `input` left open.
 */
export function withFullTuningDefaults(method: Method, spec: Spec, input: unknown): Spec {
  if (fullyTunedModels(method, spec).length === 0) return spec;
  const tenth = (path: string) => Number((Number(getPath(spec, path)) / 10).toPrecision(12));
  const defaults = [
    ...learningRatePaths(spec).map((path) => [path, tenth(path)] as const),
    ['checkpoints.keepLast', KEPT_CHECKPOINTS] as const,
  ];
  const open = defaults.filter(([path, value]) => getPath(input, path) === undefined && Number.isFinite(value));
  return withChanges(spec, Object.fromEntries(open)) as Spec;
}
