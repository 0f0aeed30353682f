import type { Cluster } from '@sparring/db';
import { describeTraits, FAULTS, outcomeOf, PROBE_TITLES, type ProbeResult } from '@sparring/models';
import { clusterTraits, profileOf, type TestProgress, testRecordOf } from './record';

export interface Finding extends Pick<ProbeResult, 'id' | 'title' | 'detail'> {
  /** `absent` is something that only some roles need. */
  outcome: ReturnType<typeof outcomeOf> | 'absent';
  consequence: string | null;
}

const WITHOUT: Record<string, string> = {
  chat: 'It cannot play a judge or a frozen role.',
  json: 'Verdicts are still checked, and asked for again, so more of them may fail.',
  embeddings: 'It cannot be an embedder with this model.',
  retrieve: 'Searches on it would fail or mislead.',
};
const COULD_NOT_TELL = 'The probe could not tell, so runs go by the profile and launch with a warning.';

function findingsOf(kind: string, results: readonly ProbeResult[]): Finding[] {
  const usable = results.some(({ passed }) => passed);
  return results.map((result) => {
    const { id, title, detail, passed, faults = [] } = result;
    if (passed) return { id, title, detail, outcome: 'passed', consequence: null };
    if (kind !== 'tinker')
      return { id, title, detail, outcome: usable ? 'absent' : 'failed', consequence: WITHOUT[id] ?? null };
    const consequence = faults.map((fault) => FAULTS[fault].consequence).join(' ') || COULD_NOT_TELL;
    return { id, title, detail, outcome: outcomeOf(result), consequence };
  });
}

function testingOf({ kind, testing, testingUntil }: Cluster) {
  const progress = testing as unknown as TestProgress | null;
  if (!progress) return { testing: null, testError: null };
  const lapsed = !testingUntil || testingUntil.getTime() < Date.now();
  const testError = progress.error ?? (lapsed ? 'Sparring was stopped during the test. Test again.' : null);
  if (testError) return { testing: null, testError };
  const titles = kind === 'tinker' ? PROBE_TITLES : [];
  const findings = findingsOf(kind, progress.results);
  return { testing: { findings, waiting: titles.slice(findings.length) }, testError: null };
}

/** What is known of a cluster and what follows from it, as the dashboard and `sparring doctor` show it. */
export function clusterReport(cluster: Cluster) {
  const record = testRecordOf(cluster);
  return {
    profile: profileOf(cluster),
    handling: cluster.kind === 'tinker' ? describeTraits(clusterTraits(cluster)) : [],
    tested: record && { at: record.at, model: record.model, findings: findingsOf(cluster.kind, record.results) },
    ...testingOf(cluster),
  };
}
