import {
  type Criterion,
  type EpisodeEvent,
  type Grade,
  type GraderName,
  type Method,
  specSchema,
  type Task,
  UserError,
  usesJudge,
} from '@sparring/core';
import { gradeResponse } from '@sparring/graders';
import { z } from 'zod';
import { resolveSetup } from '../models/setup';
import { frozenWeights } from '../models/weights';
import type { Services } from '../services';
import { createContext } from './context';
import { Runtime } from './runtime';

export interface GraderChoice {
  grader: GraderName;
  judge?: { cluster: string; name?: string; checkpoint?: string };
  rubric?: Criterion[];
}

export type Grading = (task: Task, response: string) => Promise<{ grade: Grade; events: EpisodeEvent[] }>;

/** A method with no roles of its own, so that grading outside a run takes the very path that it takes inside one. */
const GRADING: Method = {
  id: 'grading',
  title: 'Grading',
  summary: '',
  paper: null,
  config: z.strictObject({}),
  training: {},
  data: {},
  evaluates: [],
  prompts: {},
  games: {},
  roles: () => ({}),
  plan: async () => [],
  credit: () => [],
  evaluate: () => [],
};

export async function withGrading<T>(
  services: Services,
  { grader, judge, rubric }: GraderChoice,
  signal: AbortSignal | undefined,
  use: (grade: Grading) => Promise<T>,
): Promise<T> {
  if (!judge && usesJudge(grader))
    throw new UserError(`The ${grader} grader needs a judge. Choose a cluster or an endpoint for it.`);
  const spec = specSchema(GRADING).parse({
    method: GRADING.id,
    models: judge ? { judge } : {},
    rubric: rubric && { criteria: rubric },
  });
  const runtime = new Runtime(services, GRADING, spec, await resolveSetup(services, GRADING, spec));
  const scope = { runtime, weights: frozenWeights(runtime.setup), seed: 0, signal };
  return use(async (task, response) => {
    const events: EpisodeEvent[] = [];
    return {
      grade: await gradeResponse(createContext(scope, null, events), { id: 'grade', grader, task, response }),
      events,
    };
  }).finally(() => runtime.close());
}
