import { UserError } from '@sparring/core';

export interface Setting {
  /** The same flag of the Python server, of `sparring up` and of `sparring trainer`. */
  flag: string;
  variable: string;
  placeholder: string;
  help: string;
  pattern: RegExp;
  /** Completes "must be …". */
  expected: string;
}

const COUNT = { placeholder: 'number', pattern: /^[1-9]\d*$/, expected: 'a positive whole number' };

const setting = (flag: string, help: string, form = COUNT): Setting => ({
  flag,
  variable: `SPARRING_TRAINER_${flag.toUpperCase().replaceAll('-', '_')}`,
  help,
  ...form,
});

const auxiliary = (job: string, help: string): Setting => ({
  flag: `${job}-model`,
  variable: `SPARRING_${job.toUpperCase()}_MODEL`,
  help: `a Hugging Face id or folder ${help}`,
  placeholder: 'source',
  pattern: /\S/,
  expected: 'a Hugging Face id or a folder',
});

/** The server's settings, but for the model that it trains and those that Sparring decides. */
export const TRAINER_SETTINGS = {
  device: setting('device', 'what the trainer computes on', {
    placeholder: 'name',
    pattern: /^(auto|cpu|mps|cuda(:\d+)?)$/,
    expected: 'auto, cpu, mps, cuda or cuda:N',
  }),
  dtype: setting('dtype', "the trainer's precision", {
    placeholder: 'name',
    pattern: /^(auto|float32|bfloat16)$/,
    expected: 'auto, float32 or bfloat16',
  }),
  threads: setting('threads', "the trainer's CPU threads"),
  maxContextLength: setting('max-context-length', "a limit below the model's own"),
  packTokens: setting('pack-tokens', 'distinct tokens computed at once, which sets training memory'),
  kvCacheMb: setting('kv-cache-mb', 'memory for the keys and values of samples'),
  keepSnapshots: setting('keep-snapshots', 'temporary snapshots kept for each model'),
  keepFullSnapshots: setting('keep-full-snapshots', 'the same, for a fully fine-tuned model'),
  sessionTimeout: setting('session-timeout', "seconds of silence after which a session's models are freed"),
  embeddingModel: auxiliary('embedding', 'to embed with'),
  searchModel: auxiliary('search', 'for dense search'),
  rerankModel: auxiliary('rerank', 'to rerank with'),
  entailmentModel: auxiliary('entailment', 'for the entailment grader'),
};

export type TrainerSettings = { [name in keyof typeof TRAINER_SETTINGS]?: string | number };

/** By flag: what is given, or else what the environment says. An empty variable counts as unset. */
export function settingFlags(given: TrainerSettings): Record<string, string> {
  const flags = Object.entries(TRAINER_SETTINGS).flatMap(([name, { flag, variable, pattern, expected }]) => {
    const value = String(given[name as keyof TrainerSettings] ?? process.env[variable] ?? '');
    if (value && !pattern.test(value))
      throw new UserError(`${variable} (--${flag}) must be ${expected}, not "${value}".`);
    return value ? [[flag, value]] : [];
  });
  return Object.fromEntries(flags);
}
