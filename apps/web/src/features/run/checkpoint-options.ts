import { humanize } from '@/ui/format';
import type { Checkpoint } from './types';

/** Newest first. */
export const checkpointOptions = (checkpoints: Checkpoint[]) =>
  checkpoints.toReversed().map(({ id, step, label }) => ({
    value: id,
    label: label.includes(`step ${step}`) ? humanize(label) : `Step ${step} · ${label}`,
  }));
