import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sum } from '@sparring/core';
import { agreement, gradeMath } from '@sparring/graders';
import type { BenchOptions, BenchResult } from '../result';
import { type Case, derivedChecks, readLines } from './derived';
import { gradeWithMathVerify, type Pass } from './math-verify';

const SPEED_GOAL = 10;

interface CaseSet {
  name: string;
  cases: Case[];
  /** The fewest right verdicts that meet the goal, given math-verify's. */
  least(theirs: number): number;
  /** Whether its labels are sound enough that any false accept is the grader's. */
  sound: boolean;
}

function caseSets(dataDir: string | undefined): CaseSet[] {
  const labelled = readLines<Case & { group: string }>(fileURLToPath(new URL('model-labelled.jsonl', import.meta.url)));
  const own = ['typed', 'near miss'].map((group) => ({
    name: `model-labelled, ${group}`,
    cases: labelled.filter((row) => row.group === group),
    least: (theirs: number) => theirs + 1,
    sound: true,
  }));
  if (!dataDir) return own;
  const equivalence = readLines<Case>(join(dataDir, 'answer-equivalence.jsonl'));
  return [
    ...own,
    { name: 'answer equivalence', cases: equivalence, least: (theirs) => Math.max(theirs, 265), sound: true },
    ...Object.entries(derivedChecks(dataDir)).map(([name, cases]) => {
      // ProcessBench marks a few solutions wrong that end in the gold answer.
      const sound = !name.startsWith('ProcessBench');
      return { name, cases, least: (theirs: number) => (sound ? cases.length : theirs), sound };
    }),
  ];
}

function gradeWithOurs(cases: Case[]): Pass {
  const start = process.cpuUsage();
  const verdicts = cases.map(({ gold, response }) => gradeMath(gold, response).correct);
  const { user, system } = process.cpuUsage(start);
  return { verdicts, seconds: (user + system) / 1e6 };
}

function tally(cases: Case[], pass: Pass | undefined): { right: number; falseAccepts: number } {
  const pairs = cases.map(({ equivalent }, i) => ({ label: equivalent, predicted: pass?.verdicts[i] ?? null }));
  return {
    right: pairs.filter(({ label, predicted }) => label === predicted).length,
    falseAccepts: agreement(pairs).falseAccepts,
  };
}

/** Both graders make one pass over the same cases. With public data, the model-labelled sets are an untimed warm-up. */
export async function run({ dataDir }: BenchOptions): Promise<BenchResult[]> {
  const sets = caseSets(dataDir);
  const ours = sets.map(({ cases }) => gradeWithOurs(cases));
  const theirs = await gradeWithMathVerify(sets.map(({ cases }) => cases));

  const results = sets.flatMap(({ name, cases, least, sound }, i): BenchResult[] => {
    const [we, they] = [tally(cases, ours[i]), tally(cases, theirs[i])];
    const goal = least(they.right);
    const right = {
      name: `graders/${name}: right of ${cases.length}`,
      value: we.right,
      goal: `≥ ${goal} (math-verify: ${they.right})`,
      met: we.right >= goal,
    };
    const accepts = {
      name: `graders/${name}: false accepts`,
      value: we.falseAccepts,
      goal: `0 (math-verify: ${they.falseAccepts})`,
      met: we.falseAccepts === 0,
    };
    return sound && cases.some(({ equivalent }) => !equivalent) ? [right, accepts] : [right];
  });

  const warmUp = dataDir ? 2 : 0;
  const count = sum(sets.slice(warmUp).map(({ cases }) => cases.length));
  const [ourMs, theirMs] = [ours, theirs].map(
    (passes) => (1000 * sum(passes.slice(warmUp).map(({ seconds }) => seconds))) / count,
  ) as [number, number];
  const goal = `≥ ${SPEED_GOAL} (${ourMs.toFixed(2)} ms a case against ${theirMs.toFixed(2)} ms)`;
  const ratio = theirMs / ourMs;
  return [
    ...results,
    { name: 'graders/speed, times math-verify', value: Number(ratio.toFixed(1)), goal, met: ratio >= SPEED_GOAL },
  ];
}
