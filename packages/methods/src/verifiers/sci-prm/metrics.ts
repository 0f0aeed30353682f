import { type Metrics, mean, share } from '@sparring/core';
import { type Judged, verdictMetrics } from '../../shared/verdict-training';
import type { Candidate, PolicyEpisode } from './candidates';
import { scoresOf } from './selection';

export type JudgedStep = Judged & { tool: boolean; citation: boolean };

const caught = (steps: readonly Judged[]) =>
  share(
    steps.filter(({ label }) => !label),
    ({ said }) => said === false,
  );

/** Valid is the positive class. Most steps are, so F1 says little without the two baselines beside it. */
export function stepMetrics(steps: readonly JudgedStep[]): Metrics {
  const f1 = (tool: boolean) => verdictMetrics(steps.filter((step) => step.tool === tool)).f1 ?? null;
  const [withTool, without, valid] = [f1(true), f1(false), share(steps, ({ label }) => label)];
  return {
    ...verdictMetrics(steps),
    true_negative_rate: caught(steps),
    citation_hdr: caught(steps.filter(({ citation }) => citation)),
    tool_f1: withTool,
    no_tool_f1: without,
    tool_gap: withTool === null || without === null ? null : without - withTool,
    malformed: share(steps, ({ said }) => said === null),
    count: steps.length,
    valid_share: valid,
    random_f1: valid === null ? null : valid / (valid + 0.5),
    always_valid_f1: valid === null ? null : (2 * valid) / (valid + 1),
  };
}

/** ProcessBench's own figure: the harmonic mean of finding the first error exactly, and of passing a sound solution. */
export function firstErrorF1(solutions: readonly Judged[][]): number | null {
  const exact = (sound: boolean) =>
    share(
      solutions.filter((steps) => steps.every(({ label }) => label) === sound),
      (steps) => {
        const first = steps.findIndex(({ label }) => !label);
        return steps.slice(0, sound ? undefined : first + 1).every(({ label, said }) => said === label);
      },
    );
  const [sound, faulty] = [exact(true), exact(false)];
  return sound === null || faulty === null ? null : sound + faulty && (2 * sound * faulty) / (sound + faulty);
}

export function solutionMetrics(episodes: PolicyEpisode[]): Metrics {
  const all = episodes.flatMap(({ outcome }) => outcome);
  const meanScore = (own: Candidate[]) => mean(own.flatMap((each) => mean(scoresOf(each)) ?? []));
  return {
    sample_accuracy: mean(all.flatMap(({ grade }) => grade.score ?? [])),
    steps: mean(all.map(({ steps }) => steps.length)),
    step_score: meanScore(all),
    // If these two meet, the judge no longer tells right from wrong: it is being gamed.
    step_score_when_right: meanScore(all.filter(({ grade }) => grade.correct)),
    step_score_when_wrong: meanScore(all.filter(({ grade }) => grade.correct === false)),
    unscored_steps: share(
      all.flatMap(({ verdicts }) => verdicts ?? []),
      ({ ok }) => !ok,
    ),
  };
}
