import { type LossSettings, needsCustomLoss, type SpecIssue } from '@sparring/core';
import type { Cluster } from '@sparring/db';
import { FAULTS, type Use } from '@sparring/models';
import { clusterTraits, testRecordOf } from './record';

/** Why the cluster's test forbids this use, if it does. */
export function refusal(cluster: Cluster, use: Use): string | undefined {
  const results = testRecordOf(cluster)?.results ?? [];
  const found = results.find(({ faults = [] }) => faults.some((fault) => FAULTS[fault].refuses === use));
  return found && `"${cluster.name}" failed its test. ${found.detail}`;
}

/** Why the cluster would get an RL loss wrong, if it would. */
export function lossIssue(cluster: Cluster, loss: LossSettings): SpecIssue | undefined {
  if (needsCustomLoss(loss)) {
    const reason = refusal(cluster, 'custom_loss');
    const fix = 'Use no kl, entropy, dualClip or gspo, or choose another cluster.';
    return reason ? { path: 'training.loss', message: `${reason} ${fix}` } : undefined;
  }
  if (loss.kind !== 'cispo' || clusterTraits(cluster).heedsCispoBounds) return undefined;
  const message = `"${cluster.name}" ignores the clipping bounds of cispo. Use ppo, or choose another cluster.`;
  return { path: 'training.loss.kind', message };
}
