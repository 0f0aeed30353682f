import type { JsonOption } from '../output';
import type { TrainerChoice } from '../platform/trainer/server';
import { serve } from '../platform/serve';

interface UpOptions extends JsonOption, TrainerChoice {
  port: number;
  host: string;
  dataDir?: string;
  trainer: boolean;
  dev?: boolean;
}

export const up = (options: UpOptions) =>
  serve({
    ...options,
    worker: true,
    pages: options.dev ? 'dev' : 'built',
    trainer: options.trainer ? 'optional' : 'off',
  });
