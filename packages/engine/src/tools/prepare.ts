import type { Method, Spec, SpecIssue } from '@sparring/core';
import type { Runtime } from '../context/runtime';
import type { Services } from '../services';

/** What stands between a spec and the tools that it needs. */
export async function toolIssues(_services: Services, _method: Method, _spec: Spec): Promise<SpecIssue[]> {
  return [];
}

/** Waits for what the run's tools need before its first episode. */
export async function prepareTools(
  _runtime: Runtime,
  _report: (activity: string) => Promise<void>,
  _signal: AbortSignal,
): Promise<void> {}
