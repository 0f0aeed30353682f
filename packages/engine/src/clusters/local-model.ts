import { isTestModel, LOCAL_CLUSTER, type ModelSpec, STARTER } from '@sparring/core';
import { type Queries, readLocalTrainer } from '@sparring/db';

/**
 * The served model that a spec means, where no checkpoint decides it. In a data folder that has no starter, the model
 * that the user named stands in for it. The run records that model's own name, so its checkpoints stay tied to it.
 */
export async function servedNameOf(
  queries: Queries,
  { cluster, name }: Pick<ModelSpec, 'cluster' | 'name'>,
  served: readonly { name: string }[],
): Promise<string | undefined> {
  if (name === undefined) return served[0]?.name;
  if (cluster !== LOCAL_CLUSTER || served.some((model) => model.name === name)) return name;
  const { starter } = await readLocalTrainer(queries);
  if (name === STARTER && !starter) return served[0]?.name;
  return isTestModel(name) && starter?.from === 'test-model' ? STARTER : name;
}
