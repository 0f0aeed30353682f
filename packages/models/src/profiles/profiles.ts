/** How a Tinker server behaves, in the ways that the client and the engine must work around. */
export interface Traits {
  /** What it offers beside the `features` that it announces. */
  features: string[];
  /** What sampling an older snapshot gives: that snapshot, the newest one, or that snapshot at the trainer's expense. */
  oldSnapshots: 'frozen' | 'follow' | 'roll_back';
  /** What is left of a model's checkpoints once it is unloaded. */
  afterUnload: 'all' | 'states' | 'nothing';
  /** `mean` divides each datum's loss by the sum of its weights, and the gradient by the number of datums. */
  reduction: 'sum' | 'mean';
  /** Whether a training call that is sent twice is applied once. */
  ignoresRepeats: boolean;
  /** Whether a sample's log-probs include its temperature, which those of a pass never do. */
  temperedLogprobs: boolean;
  takesSeed: boolean;
  /** Whether adapters must cover the output layer too. */
  trainsOutputLayer: boolean;
  /** The settings of a step that it heeds. */
  adam: 'all' | 'no_clipping' | 'rate_only';
  heedsCispoBounds: boolean;
  /** The adapters that it can hold at once. */
  adapters: 'many' | 'one_rank' | 'one';
  samplesBaseModel: boolean;
  /** Whether full fine-tuning changes its only copy of the model, so that the base model's name gives the trained weights. */
  fullReplacesBase: boolean;
}

export const SOUND_SERVER: Traits = {
  features: [],
  oldSnapshots: 'frozen',
  afterUnload: 'all',
  reduction: 'sum',
  ignoresRepeats: true,
  temperedLogprobs: false,
  takesSeed: true,
  trainsOutputLayer: false,
  adam: 'all',
  heedsCispoBounds: true,
  adapters: 'many',
  samplesBaseModel: true,
  fullReplacesBase: false,
};

// Images are left out: these backends take them, but have sampled them wrongly under LoRA.
const SKYRL_ON_GPUS: Partial<Traits> = {
  oldSnapshots: 'follow',
  afterUnload: 'states',
  adam: 'rate_only',
  heedsCispoBounds: false,
  fullReplacesBase: true,
};

export const PROFILE_IDS = [
  'generic',
  'sparring',
  'tuft',
  'skyrl-jax',
  'skyrl-fsdp',
  'skyrl-megatron',
  'miles',
  'tinker',
] as const;
export type ProfileId = (typeof PROFILE_IDS)[number];

export const PROFILES: Record<ProfileId, { title: string; traits: Partial<Traits> }> = {
  generic: { title: 'Other or unknown', traits: {} },
  sparring: { title: 'Sparring’s trainer', traits: {} },
  tuft: { title: 'TuFT', traits: { afterUnload: 'nothing', temperedLogprobs: true } },
  'skyrl-jax': {
    title: 'SkyRL, JAX backend',
    traits: { oldSnapshots: 'roll_back', afterUnload: 'states', reduction: 'mean', adam: 'no_clipping' },
  },
  'skyrl-fsdp': {
    title: 'SkyRL, FSDP backend',
    traits: { ...SKYRL_ON_GPUS, features: ['critic', 'full'], adapters: 'one', samplesBaseModel: false },
  },
  'skyrl-megatron': {
    title: 'SkyRL, Megatron backend',
    traits: { ...SKYRL_ON_GPUS, features: ['full'], adapters: 'one_rank' },
  },
  miles: { title: 'Miles', traits: { temperedLogprobs: true, takesSeed: false, trainsOutputLayer: true } },
  tinker: { title: 'Hosted Tinker', traits: { features: ['images'] } },
};

/** How the server behaves while it trains all the weights of a model. */
export function whileFullyTuning(traits: Traits): Traits {
  return traits.fullReplacesBase ? { ...traits, adapters: 'one', samplesBaseModel: false } : traits;
}

/** Whether a saved version must be loaded into a model of its own to be sampled. */
export function samplesThroughCopies({ oldSnapshots, afterUnload }: Traits): boolean {
  return oldSnapshots !== 'frozen' || afterUnload === 'states';
}

/** What Sparring does differently on such a server, a sentence each. */
export function describeTraits(traits: Traits): string[] {
  const notes: [boolean, string][] = [
    [samplesThroughCopies(traits), 'Each past version is sampled from a never-trained copy, which takes a slot.'],
    [traits.oldSnapshots === 'roll_back', 'Each step’s episodes sample such a copy too, and never the trainer.'],
    [traits.afterUnload === 'nothing', 'A model stays loaded until its last checkpoint is deleted.'],
    [traits.reduction === 'mean', 'Losses are rescaled, so that the server’s mean equals their sum.'],
    [!traits.ignoresRepeats, 'A training call in doubt is never sent again: the run restores its checkpoint.'],
    [traits.temperedLogprobs, 'Samples at a temperature other than 0 or 1 are scored again, for untempered log-probs.'],
    [traits.trainsOutputLayer, 'Adapters cover the output layer too.'],
    [!traits.takesSeed, 'Adapters start from weights that the run’s seed does not fix.'],
    [traits.adam === 'no_clipping', 'Gradients are not clipped.'],
    [traits.adam === 'rate_only', 'Of the optimiser’s settings, only the learning rate is the run’s.'],
    [!traits.heedsCispoBounds, 'The cispo loss is refused, since its bounds would be ignored.'],
    [traits.adapters === 'one_rank', 'All adapters must have one rank.'],
    [traits.adapters === 'one', 'It holds one adapter: one run at once, with no KL penalty or past opponent.'],
    [traits.fullReplacesBase, 'Full fine-tuning takes the whole server: one run, with no KL penalty or frozen role.'],
    [!traits.samplesBaseModel, 'Frozen roles need another cluster.'],
  ];
  return notes.filter(([holds]) => holds).map(([, note]) => note);
}
