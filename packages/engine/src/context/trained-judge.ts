import { gradingSchema, promptFiller, promptsOf, type Spec, type TrainedGrading } from '@sparring/core';
import { findCheckpoint, loadRun, type Run, savedModels } from '@sparring/db';
import type { Services } from '../services';

/** How a run's checkpoints are to be asked, by the graders that they were trained as. */
function trainedGrading({ methods }: Services, run: Pick<Run, 'method' | 'spec'>): TrainedGrading {
  const method = methods.find(({ id }) => id === run.method);
  const spec = run.spec as unknown as Spec;
  return (
    method?.asGrader?.({ config: method.config.parse(spec.config), prompt: promptFiller(promptsOf(method, spec)) }) ??
    {}
  );
}

const gradersIn = (trained: TrainedGrading) => Object.keys(trained) as (keyof TrainedGrading)[];

/**
 * A judge from a checkpoint is asked as it was in training. This copies that run's grading prompts and chat template
 * into the spec, where they can be read and no later change can reach them.
 */
export async function freezeJudge(services: Services, spec: Spec): Promise<void> {
  const { prisma } = services.db;
  const name = spec.roles.judge ?? 'judge';
  const judge = spec.models[name];
  const [id, wanted] = judge?.checkpoint?.split(':') ?? [];
  if (!judge || !id) return;
  const checkpoint = await findCheckpoint(prisma, id);
  const run = await loadRun(prisma, checkpoint.runId);
  const brought = trainedGrading(services, run);
  if (gradersIn(brought).length === 0) return;

  const names = Object.keys(savedModels(checkpoint));
  const trained = (run.spec as unknown as Spec).models[wanted ?? (names.length === 1 ? (names[0] as string) : name)];
  if (trained) Object.assign(judge, { template: trained.template, thinking: trained.thinking });
  const own: TrainedGrading = spec.grading ?? {};
  const merged = gradersIn(brought).map((grader) => {
    // A judge that is cut off asks for this limit to be raised, so a higher one must stand.
    const maxTokens = Math.max(own[grader]?.maxTokens ?? 0, brought[grader]?.maxTokens ?? 0) || undefined;
    return [grader, { ...own[grader], ...brought[grader], maxTokens }];
  });
  spec.grading = gradingSchema.parse({ ...own, ...Object.fromEntries(merged) });
}

const MOST_LISTED = 200;

/** The newest checkpoint of each run that trained a grader, newest run first. */
export async function trainedJudges(services: Services) {
  const runs = await services.db.prisma.run.findMany({
    where: { method: { in: services.methods.filter(({ asGrader }) => asGrader).map(({ id }) => id) } },
    orderBy: { createdAt: 'desc' },
    take: MOST_LISTED,
    select: {
      id: true,
      name: true,
      method: true,
      spec: true,
      checkpoints: { orderBy: { round: 'desc' }, take: 1, select: { id: true, models: true } },
    },
  });
  return runs.flatMap(({ checkpoints: [checkpoint], ...run }) => {
    const models = checkpoint ? Object.entries(savedModels(checkpoint)) : [];
    const [model, saved] = models.find(([name]) => name === 'judge') ?? models[0] ?? [];
    if (!checkpoint || !saved) return [];
    const judge = { cluster: saved.cluster, checkpoint: `${checkpoint.id}:${model}` };
    return gradersIn(trainedGrading(services, run)).map((grader) => ({
      grader,
      runId: run.id,
      runName: run.name,
      ...judge,
    }));
  });
}
