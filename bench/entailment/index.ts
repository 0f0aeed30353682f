import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { GraderName, Tools } from '@sparring/core';
import { agreement, type GradingContext, gradeResponse } from '@sparring/graders';
import { AuxiliaryClient } from '@sparring/models';
import { prepareTestModel, startTrainer } from '@sparring/trainer';
import type { BenchOptions, BenchResult } from '../result';
import { type Judged, splitJudgments } from './sample';

const MODEL = 'facebook/bart-large-mnli';
const API_KEY = 'tml-bench';

function contextOn(client: AuxiliaryClient): GradingContext {
  const entail = async ({ input }: { input: Tools['entail']['input'] }) => ({
    ok: true,
    value: { results: await client.entail(MODEL, input.pairs) },
  });
  return { judge: async () => ({ ok: false, error: 'No judge' }), tool: (() => entail) as GradingContext['tool'] };
}

async function verdicts(ctx: GradingContext, grader: GraderName, rows: Judged[]) {
  const pairs = [];
  for (const { task, response, label } of rows)
    pairs.push({ label, predicted: (await gradeResponse(ctx, { id: 'grade', grader, task, response })).correct });
  console.error(grader, agreement(pairs));
  return pairs.map(({ label, predicted }) => label === predicted);
}

async function compare(ctx: GradingContext, rows: Judged[]): Promise<BenchResult[]> {
  const [cover, entailment] = [await verdicts(ctx, 'cover', rows), await verdicts(ctx, 'entailment', rows)];
  const only = (a: boolean[], b: boolean[]) => a.filter((agrees, i) => agrees && !b[i]).length;
  console.error(`Only entailment agrees on ${only(entailment, cover)}, and only cover on ${only(cover, entailment)}.`);
  const percent = (agrees: boolean[]) => (100 * agrees.filter(Boolean).length) / rows.length;
  const [value, bar] = [percent(entailment), percent(cover)];
  const name = `entailment: agreement with ${rows.length} human verdicts, %`;
  return [{ name, value, goal: `above cover's ${bar.toFixed(1)}`, met: value > bar }];
}

export async function run({ dataDir }: BenchOptions): Promise<BenchResult[]> {
  if (!dataDir) {
    console.error('Skipped: give --data, a folder with nq301.jsonl and nq301-human-judgments.tsv.');
    return [];
  }
  const { heldOut } = splitJudgments(dataDir);
  const { python, testModel: model } = await prepareTestModel({ onProgress: console.error });
  const folder = await mkdtemp(join(tmpdir(), 'sparring-entailment-'));
  const paths = { stateDir: join(folder, 'state'), logFile: join(folder, 'trainer.log') };
  const trainer = await startTrainer({ python, model, apiKey: API_KEY, ...paths });
  try {
    const client = new AuxiliaryClient({ url: trainer.url, apiKey: API_KEY });
    await client.load('entailment', MODEL);
    return await compare(contextOn(client), heldOut);
  } finally {
    await trainer.stop();
    await rm(folder, { recursive: true, force: true });
  }
}
