import type { JsonOption } from '../output';
import { serve } from '../platform/serve';
import type { TrainerChoice } from '../platform/trainer/server';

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
