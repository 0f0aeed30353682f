import {
  type DataRef,
  type EntailmentSettings,
  graderNeeds,
  type Method,
  type SearchSettings,
  type Spec,
  searchSchema,
  type ToolName,
} from '@sparring/core';
import type { Runtime } from '../runtime/runtime';
import type { Services } from '../services';

/** Whose limits a call to an endpoint is under. */
export interface ToolCaller extends Pick<Runtime, 'services' | 'limited'> {
  signal?: AbortSignal;
}

/** Where a call of a tool looks. */
export interface ToolScope extends ToolCaller {
  search: SearchSettings;
  corpus?: DataRef;
  entailment?: EntailmentSettings;
  /** The tools that the run said it would use. */
  needed: readonly ToolName[];
}

export const searchSettingsOf = (spec: Spec): SearchSettings => spec.search ?? searchSchema.parse({});

/** Those of the method, and of the evaluations' graders. */
export function neededTools(method: Method, spec: Spec): ToolName[] {
  const graders = Object.values(spec.evaluation.datasets).flatMap(({ grader }) => graderNeeds(grader).tools);
  return [...new Set([...(method.needs?.(spec.config).tools ?? []), ...graders])];
}

export function scopeOf(runtime: Runtime, signal?: AbortSignal): ToolScope {
  const { services, method, spec } = runtime;
  return {
    services,
    limited: runtime.limited.bind(runtime),
    signal,
    search: searchSettingsOf(spec),
    corpus: spec.data.corpus,
    entailment: spec.grading?.entailment,
    needed: neededTools(method, spec),
  };
}

export function callerOutsideRun(services: Services, signal?: AbortSignal): ToolCaller {
  return { services, signal, limited: (cluster, signal, call) => services.traffic.through({ cluster, signal }, call) };
}
