import { type Panel, type PanelStep, withChanges } from '@sparring/core';
import { builtInMethods } from '@sparring/methods';
import { expect } from 'vitest';
import type { TestPlatform } from '../support/platform';
import { trainedStretches } from '../support/searching';

/** One step whose loss is a plain sum, so that the server is given the advantages themselves. */
export const ONE_STEP = { steps: 1, batchSize: 1, warmupSteps: 0, loss: { kl: 0, entropy: 0, normalize: 'sum' } };

export const near = (value: number) => expect.closeTo(value, 3);

/** Runs a spec. `trained` has, for each update and each of its sequences, the unmasked texts and their pulls. */
export async function runChanged(platform: TestPlatform, spec: object, changes: Record<string, unknown> = {}) {
  const before = platform.server.updates.length;
  const result = await platform.run(withChanges(spec, changes) as Record<string, unknown>);
  const updates = platform.server.updates.slice(before);
  const trained = updates.map(({ passes }) =>
    passes.flatMap(({ data }) =>
      data.map((datum) => trainedStretches(datum).map(({ text, pulls }) => [text, ...new Set(pulls)])),
    ),
  );
  const { method, config } = result.run.spec as { method: string; config: unknown };
  const { games } = builtInMethods.find(({ id }) => id === method)!;
  const panelsOf = (episode: (typeof result.episodes)[number]): Panel[] =>
    games[episode.problem.game]!.panels!(episode, { config, state: result.state });
  const last = (name: string) => result.metrics[name]?.at(-1)?.[1];
  return { ...result, updates, trained, panelsOf, last };
}

/** The steps that an episode's page shows for one of its rollouts. */
export function shownSteps(panels: Panel[], rollout: number): PanelStep[] {
  const tabs = panels.find((panel) => panel.kind === 'tabs')!.tabs;
  return tabs[rollout]!.panels.find((panel) => panel.kind === 'steps')!.steps;
}
