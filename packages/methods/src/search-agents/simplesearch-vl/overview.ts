import type { Panel } from '@sparring/core';
import { reportPanels } from '../../shared/adaptive';
import type { State } from './state';

export function overview({ state: { lastStep, byTime } }: { state: State }): Panel[] {
  const timing: Panel = {
    kind: 'bars',
    title: 'Accuracy by rollout time',
    note: "The last step's rollouts in quarters, by their mean time. Cancelling favours the quick ones.",
    items: byTime.map(({ seconds, accuracy }) => ({ label: `${seconds.toFixed(1)} s`, value: accuracy })),
  };
  return [...(lastStep ? reportPanels(lastStep) : []), ...(byTime.length > 0 ? [timing] : [])];
}
