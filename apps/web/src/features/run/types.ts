import type { Outputs } from '@/api/client';

/** Kept up to date by the run page's stream. */
export type Run = Outputs['runs']['get'];
export type ListedRun = Outputs['runs']['list'][number];
export type Checkpoint = Outputs['runs']['checkpoints'][number];

/** What an action on the selected runs is given. */
export interface BulkProps {
  runs: ListedRun[];
  /** Clears the selection. */
  onDone(): void;
}
