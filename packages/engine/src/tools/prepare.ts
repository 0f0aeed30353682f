import type { Method, Spec, SpecIssue } from '@sparring/core';
import type { Runtime } from '../context/runtime';
import type { Services } from '../services';
import { ensureIndex } from './index-jobs';
import { searchSettingsOf } from './scope';

const looksUp = (method: Method, spec: Spec) =>
  (method.needs?.(spec.config).tools ?? []).some((tool) => tool !== 'python' && tool !== 'rerank');

/** What stands between a spec and the tools that it needs. */
export async function toolIssues(_services: Services, method: Method, spec: Spec): Promise<SpecIssue[]> {
  if (!looksUp(method, spec) || spec.data.corpus || ['server', 'web'].includes(searchSettingsOf(spec).retriever))
    return [];
  return [{ path: 'data.corpus', message: 'These settings search a corpus. Give one, or set search.retriever.' }];
}

/** Waits for what the run's tools need before its first episode. */
export async function prepareTools(
  { services, method, spec }: Runtime,
  report: (activity: string) => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  const { corpus } = spec.data;
  if (!corpus || !looksUp(method, spec)) return;
  await ensureIndex(services, { kind: 'bm25', corpus }, signal, (done, total) =>
    report(`Indexing the corpus: ${done} of ${total} passages`),
  );
}
