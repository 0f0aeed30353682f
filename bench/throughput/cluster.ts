import { fork } from 'node:child_process';
import { once } from 'node:events';
import { groupBy, mean } from '@sparring/core';
import { prepareTestModel } from '@sparring/trainer';
import type { StepReport } from './server';
import { tokensPerStep, type Workload } from './workload';

export interface Cluster {
  url: string;
  workload: Workload;
  /** The folder of the model whose tokenizer it uses. */
  model: string;
  /** The mean time between optimiser steps since the last call, as the server saw them. It checks that each was whole. */
  stepSeconds(): number;
}

export async function withCluster<T>(workload: Workload, use: (cluster: Cluster) => Promise<T>): Promise<T> {
  const { testModel: model } = await prepareTestModel({ onProgress: console.error });
  const child = fork(new URL('server.ts', import.meta.url), [model, JSON.stringify(workload)], {
    execArgv: ['--import', 'tsx'],
  });
  const [port] = await Promise.race([
    once(child, 'message'),
    once(child, 'exit').then(() => Promise.reject(new Error('The scripted cluster did not start.'))),
  ]);
  const reports: StepReport[] = [];
  child.on('message', (report: StepReport) => reports.push(report));
  const stepSeconds = () => {
    const seen = reports.splice(0);
    const partial = seen.find(({ trainedTokens }) => trainedTokens !== tokensPerStep(workload));
    if (partial) throw new Error(`A step trained ${partial.trainedTokens} of ${tokensPerStep(workload)} tokens.`);
    const gaps = [...groupBy(seen, (report) => report.model).values()].flatMap((own) =>
      own.slice(1).map(({ at }, i) => at - (own[i]?.at ?? 0)),
    );
    return mean(gaps) ?? Number.NaN;
  };
  return use({ url: `http://127.0.0.1:${port}`, workload, model, stepSeconds }).finally(() => child.disconnect());
}
