import { PROFILES, type ProfileId, SOUND_SERVER, type Traits } from './profiles';

/** What a run may do that a fault can spoil. */
export type Use = 'training' | 'rl' | 'custom_loss' | 'fork';

interface Effect {
  /** What follows from it, for the user. */
  consequence: string;
  /** The way around it, if there is one. */
  traits?: Partial<Traits>;
  refuses?: Use;
}

const EFFECTS = {
  sampler_disagrees: { refuses: 'rl', consequence: 'RL is refused, since every importance ratio would be skewed.' },
  wrong_stop: { refuses: 'rl', consequence: 'RL is refused, since the end of a turn would be trained wrongly.' },
  tempered_logprobs: {
    traits: { temperedLogprobs: true },
    consequence: 'Samples at a temperature other than 0 or 1 are scored again.',
  },
  stale_snapshot: { refuses: 'training', consequence: 'Training is refused, since samples would never show it.' },
  follows_training: {
    traits: { oldSnapshots: 'follow' },
    consequence: 'Past versions are sampled from never-trained copies.',
  },
  rolls_back: {
    traits: { oldSnapshots: 'roll_back' },
    consequence: 'A model in training is never sampled: never-trained copies are.',
  },
  applies_repeats: {
    traits: { ignoresRepeats: false },
    consequence: 'A training call in doubt is never sent again: the run restores its checkpoint.',
  },
  averages_loss: { traits: { reduction: 'mean' }, consequence: 'Losses are rescaled, so that their mean is the sum.' },
  depends_on_split: {
    refuses: 'training',
    consequence: 'Training is refused, since tokens would be weighted wrongly.',
  },
  wrong_custom_loss: {
    refuses: 'custom_loss',
    consequence: 'A KL penalty, an entropy bonus, dual clipping and gspo are refused.',
  },
  loses_weights: { refuses: 'training', consequence: 'Training is refused, since a restart would lose it.' },
  loses_optimizer: {
    refuses: 'fork',
    consequence: 'Forks are refused, and a run that pauses or restarts goes on with a fresh optimiser.',
  },
  full_replaces_base: {
    traits: { fullReplacesBase: true },
    consequence: 'Under full fine-tuning, a KL penalty, past versions and frozen roles on this cluster are refused.',
  },
  unload_loses_checkpoints: {
    traits: { afterUnload: 'nothing' },
    consequence: 'A model stays loaded until its last checkpoint is deleted.',
  },
} satisfies Record<string, Effect>;

export type Fault = keyof typeof EFFECTS;
export const FAULTS: Record<Fault, Effect> = EFFECTS;

export interface Verdict {
  passed: boolean;
  detail: string;
  /** What it found. A probe that fails with none could not tell. */
  faults?: Fault[];
}

export interface ProbeResult extends Verdict {
  id: string;
  title: string;
}

/** What a probe shows of a server when it finds none of its faults. */
const CLEARED: Record<string, Partial<Traits>> = {
  logprobs: { temperedLogprobs: false },
  snapshots: { oldSnapshots: 'frozen' },
  repeats: { ignoresRepeats: true },
  summed_loss: { reduction: 'sum' },
};

/** A profile joined with the probes' results, which win wherever they could tell. */
export function traitsOf(profile: ProfileId, results: readonly ProbeResult[] = []): Traits {
  const traits = { ...SOUND_SERVER, ...PROFILES[profile].traits };
  for (const { id, passed, faults = [] } of results) {
    if (passed) Object.assign(traits, CLEARED[id]);
    if (passed && id === 'resume' && traits.afterUnload === 'nothing') traits.afterUnload = 'all';
    for (const fault of faults) Object.assign(traits, FAULTS[fault].traits);
  }
  return traits;
}

/** `handled` has a way around it, and `unknown` could not tell. */
export function outcomeOf({ passed, faults = [] }: Verdict): 'passed' | 'handled' | 'failed' | 'unknown' {
  if (passed) return 'passed';
  if (faults.length === 0) return 'unknown';
  return faults.some((fault) => FAULTS[fault].refuses) ? 'failed' : 'handled';
}

/** A probe that could not tell this time must not erase a fault that it found before. */
export function keepingFaults(results: readonly ProbeResult[], earlier: readonly ProbeResult[]): ProbeResult[] {
  return results.map((result) => {
    const before = earlier.find(({ id, faults }) => id === result.id && faults?.length);
    return outcomeOf(result) === 'unknown' && before ? before : result;
  });
}
