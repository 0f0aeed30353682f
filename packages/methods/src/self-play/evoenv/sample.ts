import { type Context, type Panel, type PlotSeries, type RichCell, UserError } from '@sparring/core';
import type { EvoEnvConfig } from './config';
import { renderedSchema, runEach } from './program';
import type { Environment, EvoEnvState } from './state';
import { probedDifficulties } from './validate';

export function sampleButton(text: string, environment: string, seed = 0): RichCell {
  return { text, action: { name: 'sample', input: { environment, seed } } };
}

export function passRateSeries({ id, history }: Environment): PlotSeries {
  return {
    name: id,
    points: history.flatMap(([step, rate]): [number, number][] => (rate === null ? [] : [[step, rate]])),
  };
}

/** Runs one environment in the sandbox, at its lowest, middle and top difficulty. */
export async function sample(
  ctx: Context<EvoEnvConfig, EvoEnvState>,
  input: Record<string, string | number>,
): Promise<Panel[]> {
  const environment = ctx.state.environments.find(({ id }) => id === input.environment);
  if (!environment) throw new UserError(`This run has no environment "${input.environment}". Pick one from its pool.`);
  const seed = Number(input.seed ?? 0);
  if (!Number.isSafeInteger(seed)) throw new UserError('The seed must be a whole number.');
  const { id, source } = environment;
  const draws = probedDifficulties(ctx.config).map((difficulty) => ({ seed, difficulty }));
  const steps = await runEach(ctx, { id: 'sample' }, source, draws, renderedSchema);
  return [
    ...steps.map(
      ({ value, error }, i): Panel => ({
        kind: 'text',
        title: `${id}, difficulty ${draws[i]?.difficulty}`,
        text: value ? value.prompt : `The environment failed: ${error}`,
        note: value && `Reference: ${value.reference}`,
      }),
    ),
    {
      kind: 'facts',
      title: `Seed ${seed}`,
      items: [{ label: 'Next seed', value: sampleButton('Sample another', id, seed + 1) }],
    },
    {
      kind: 'plot',
      title: 'Pass rate over time',
      xLabel: 'Step',
      yLabel: 'Pass rate',
      series: [passRateSeries(environment)],
    },
    { kind: 'code', title: 'Source', language: 'python', source },
  ];
}
