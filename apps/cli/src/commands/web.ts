import { logAsService } from '@sparring/engine';
import type { JsonOption } from '../output';
import { serve } from '../platform/serve';
import { requireSettings } from '../platform/settings';

export function web(options: JsonOption & { port: number; host: string; dataDir?: string }): Promise<void> {
  requireSettings();
  logAsService();
  return serve({ ...options, deployed: true, worker: false, pages: 'built', trainer: 'unneeded' });
}
