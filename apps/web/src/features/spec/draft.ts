import { getPath, isRecord, LOCAL_CLUSTER } from '@sparring/core';

/** A spec as it is being edited: any field may be missing or wrong. */
export type Draft = Record<string, unknown>;
/** Keys, not a dotted string, since the name of a model or an evaluation may hold a dot. */
export type Path = readonly (string | number)[];

/** What an action beside Launch is given. */
export interface LaunchProps {
  spec: Draft;
  /** False while the spec is known to have faults. */
  valid: boolean;
  /** The run that it is a clone of. */
  parentId?: string;
  onChange(spec: Draft): void;
}

export const recordAt = (draft: unknown, path: string): Draft => {
  const value = getPath(draft, path);
  return isRecord(value) ? value : {};
};

export function valueAt(value: unknown, path: Path): unknown {
  return path.reduce<unknown>(
    (inner, key) =>
      typeof inner === 'object' && inner && Object.hasOwn(inner, key) ? Reflect.get(inner, key) : undefined,
    value,
  );
}

/** A copy with one value set. `undefined` removes it. */
export function withValue<T>(value: T, [key, ...rest]: Path, leaf: unknown): T {
  if (key === undefined) return leaf as T;
  const inner = withValue(valueAt(value, [key]), rest, leaf);
  if (typeof key === 'number')
    return (Array.isArray(value) ? value : []).toSpliced(key, 1, ...(inner === undefined ? [] : [inner])) as T;
  return Object.fromEntries(
    Object.entries({ ...(isRecord(value) && value), [key]: inner }).filter(([, item]) => item !== undefined),
  ) as T;
}

/** Presets name the embedded trainer. Where there is none, this moves their models to another cluster. */
export function onCluster(draft: Draft, cluster: string | undefined): Draft {
  if (!cluster || cluster === LOCAL_CLUSTER) return draft;
  return Object.keys(recordAt(draft, 'models'))
    .map((name) => ['models', name, 'cluster'])
    .filter((path) => (valueAt(draft, path) ?? LOCAL_CLUSTER) === LOCAL_CLUSTER)
    .reduce((changed, path) => withValue(changed, path, cluster), draft);
}
