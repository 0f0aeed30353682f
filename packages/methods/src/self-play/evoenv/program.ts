import type { Context, EventBase, PythonResult } from '@sparring/core';
import { z } from 'zod';
import type { EvoEnvConfig } from './config';
import { pythonFile } from './sources';

export const ALLOWED_IMPORTS = [
  'random',
  'math',
  'collections',
  'itertools',
  'heapq',
  'bisect',
  'functools',
  're',
  'typing',
];

/** How an empty list is written as a reference. The harness finds the environment's own word for it. */
export const EMPTY_LIST = '[]';

export type Tooling = Pick<Context<EvoEnvConfig>, 'config' | 'tool'>;

/** A failure of the sandbox or the embedder. It becomes a status, never a reward. */
export class Outage extends Error {}

export interface Draw {
  seed: number;
  difficulty: number;
}
/** Without a response it renders the instance; with one it scores that response. */
export type Job = Draw & { response?: string };

// What comes back was printed by a process that ran untrusted code.
const descriptionSchema = z.object({ template: z.string(), body: z.string() });
export const renderedSchema = z.object({
  prompt: z.string(),
  reference: z.string(),
  state: z.number(),
  score: z.number(),
});
export const scoredSchema = z.object({ score: z.number(), parsed: z.boolean(), isReference: z.boolean() });
export type Description = z.infer<typeof descriptionSchema>;
export type Instance = Draw & z.infer<typeof renderedSchema>;
export type Scored = z.infer<typeof scoredSchema>;

export type Step<T> = { value: T; error?: undefined } | { value?: undefined; error: string };

const ENDINGS: Record<PythonResult['ending'], string> = {
  ok: 'The program ended early.',
  error: 'The program broke the interpreter.',
  timeout: 'The program ran out of time.',
  memory: 'The program ran out of memory.',
  output_limit: 'The program printed too much.',
};

export interface Transcript {
  description: Step<Description>;
  /** How many jobs reported back. */
  reached: number;
  /** A job that never reported has the reason why the process ended. */
  job<T>(index: number, schema: z.ZodType<T>): Step<T>;
}

function readLine<T>(line: string, schema: z.ZodType<T>): Step<T> {
  try {
    return z.union([z.object({ value: schema }), z.object({ error: z.string() })]).parse(JSON.parse(line));
  } catch {
    return { error: 'The program garbled its own output.' };
  }
}

/** Loads an environment in one fresh process and does the jobs in order. */
export async function runJobs(
  ctx: Tooling,
  event: EventBase,
  source: string,
  jobs: Job[],
  stopAtError = true,
): Promise<Transcript> {
  const imports = [...ALLOWED_IMPORTS, 'environment'];
  const attempt = await ctx.tool('python')({
    ...event,
    input: {
      // The harness loads the environment itself, so that it has its own globals and its own line numbers.
      source: pythonFile('environment'),
      harness: pythonFile('harness'),
      arguments: {
        source,
        imports,
        stopAtError,
        jobs: jobs.map(({ seed, difficulty, response }) => ({ seed, difficulty, response })),
      },
      allowedImports: imports,
      timeoutMs: 1000 * ctx.config.sandboxSeconds,
      memoryMb: ctx.config.sandboxMemoryMb,
    },
  });
  if (!attempt.ok) throw new Outage(attempt.error);
  const lines = attempt.value.stdout.split('\n').slice(0, -1);
  const step = <T>(line: string | undefined, schema: z.ZodType<T>): Step<T> =>
    line === undefined ? { error: ENDINGS[attempt.value.ending] } : readLine(line, schema);
  const description = step(lines[0], descriptionSchema);
  return {
    description,
    reached: Math.min(jobs.length, Math.max(0, lines.length - 1)),
    job: (index, schema) => (description.value ? step(lines[index + 1], schema) : description),
  };
}

/**
 * One result per job, from as few processes as possible. When a process dies, the rest move to a new one. A job is
 * blamed only if it had the whole time limit to itself.
 */
export async function runEach<T>(
  ctx: Tooling,
  event: EventBase,
  source: string,
  jobs: Job[],
  schema: z.ZodType<T>,
): Promise<Step<T>[]> {
  const steps: Step<T>[] = [];
  while (steps.length < jobs.length) {
    const rest = jobs.slice(steps.length);
    const id = steps.length === 0 ? event.id : `${event.id}/from-${steps.length}`;
    const transcript = await runJobs(ctx, { ...event, id }, source, rest, false);
    const settled = transcript.description.value ? Math.max(1, transcript.reached) : rest.length;
    for (let i = 0; i < settled; i++) steps.push(transcript.job(i, schema));
  }
  return steps;
}

/** Allows for rounding in a scorer that sums fractions. */
export const isFullScore = (score: number) => score >= 1 - 1e-9;
