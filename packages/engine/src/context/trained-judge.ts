import { gradingSchema, type Method, promptFiller, promptsOf, type Spec, type TrainedGrading } from '@sparring/core';
import { findCheckpoint, savedModels } from '../models/checkpoint-source';
import type { Services } from '../services';

/**
 * A judge from a checkpoint is asked as it was in training. This copies that run's grading prompts and chat template
 * into the spec, where they can be read and no later change can reach them.
 */
export async function freezeJudge({ db, methods }: Services, spec: Spec): Promise<void> {
  const name = spec.roles.judge ?? 'judge';
  const judge = spec.models[name];
  const [id, wanted] = judge?.checkpoint?.split(':') ?? [];
  if (!judge || !id) return;
  const checkpoint = await findCheckpoint(db.prisma, id);
  const run = await db.prisma.run.findUniqueOrThrow({ where: { id: checkpoint.runId } });
  const source = run.spec as unknown as Spec;
  const method: (Method & { asGrader?(settings: unknown): TrainedGrading }) | undefined = methods.find(
    (each) => each.id === run.method,
  );
  if (!method?.asGrader) return;

  const names = Object.keys(savedModels(checkpoint));
  const trained = source.models[wanted ?? (names.length === 1 ? (names[0] as string) : name)];
  if (trained) Object.assign(judge, { template: trained.template, thinking: trained.thinking });
  const config = method.config.parse(source.config);
  const brought = method.asGrader({ config, prompt: promptFiller(promptsOf(method, source)) });
  const own: TrainedGrading = spec.grading ?? {};
  const merged = (Object.keys(brought) as (keyof TrainedGrading)[]).map((grader) => [
    grader,
    { ...own[grader], ...brought[grader] },
  ]);
  spec.grading = gradingSchema.parse({ ...own, ...Object.fromEntries(merged) });
}
