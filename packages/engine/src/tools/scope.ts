import { type DataRef, type SearchSettings, type Spec, searchSchema } from '@sparring/core';
import type { Runtime } from '../context/runtime';

/** Where a call of a tool looks, and whose limits it is under. */
export interface ToolScope extends Pick<Runtime, 'services' | 'limited'> {
  search: SearchSettings;
  corpus?: DataRef;
  signal?: AbortSignal;
}

export const searchSettingsOf = (spec: Spec): SearchSettings => spec.search ?? searchSchema.parse({});

export function scopeOf(runtime: Runtime, signal?: AbortSignal): ToolScope {
  const { services, spec } = runtime;
  const limited = runtime.limited.bind(runtime);
  return { services, limited, search: searchSettingsOf(spec), corpus: spec.data.corpus, signal };
}
