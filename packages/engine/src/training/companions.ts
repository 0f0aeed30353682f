import { type Companion, learningRateAt, sum, trainedModels } from '@sparring/core';
import type { Runtime } from '../runtime/runtime';
import { type Batching, type Credited, layOut, minibatches, rolloutsIn } from './policy-updates';
import { adamOf, type Update } from './updates';

/** No model of a spec can have such a name. */
export const companionKey = (name: string) => `companion:${name}`;

/** The companions of the models that the run trains. */
export function companionsOf({ method, spec, roles }: Runtime): (Companion & { name: string; model: string })[] {
  const trained = trainedModels(method, spec);
  return Object.entries(method.companions?.(spec.config) ?? {})
    .map(([name, companion]) => ({ ...companion, name, model: roles[companion.of]?.model ?? '' }))
    .filter(({ model }) => trained.includes(model));
}

/** Each critic regresses on the returns, by a mean over tokens. */
export function criticUpdates(
  runtime: Runtime,
  credited: readonly Credited[],
  step: number,
  batching: Batching,
): Update[] {
  return companionsOf(runtime).flatMap((critic) => {
    const own = credited.filter((each) => each.critic?.name === critic.name);
    if (critic.kind !== 'critic' || own.length === 0) return [];
    const adam = adamOf(runtime.spec.training, learningRateAt({ ...critic, schedule: 'constant' }, step, Infinity));
    return minibatches(rolloutsIn(own), batching).map((batch) => {
      const tokens = sum(batch.flat().map(({ generation }) => generation.tokens.length));
      const sequences = batch.flatMap(layOut).map(({ head, along }) => ({
        ...head,
        weights: along(({ generation }) => generation.tokens.map(() => 1 / tokens)),
        values: along((turn) => turn.critic?.values ?? []),
        returns: along((turn) => turn.critic?.returns ?? []),
      }));
      return { model: companionKey(critic.name), loss: null, adam, sequences, valueClip: critic.valueClip };
    });
  });
}

/** Moves each average after its model. Supervised steps are copied whole, so that RL begins with the two equal. */
export function averageUpdates(runtime: Runtime, updates: readonly Update[]): Update[] {
  return companionsOf(runtime).flatMap((average) => {
    const moved = updates.find(({ model }) => model === average.model);
    if (average.kind !== 'average' || !moved) return [];
    const toward = { model: average.model, rate: moved.loss ? average.rate : 1 };
    return [{ model: companionKey(average.name), loss: null, adam: moved.adam, sequences: [], toward }];
  });
}
