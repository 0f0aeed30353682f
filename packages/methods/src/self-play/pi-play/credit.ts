import { type Credit, generationById } from '@sparring/core';
import { passById } from '../../shared/search';
import { type StudentEpisode, teacherPassId } from './teacher';

/** In expectation over the sampled token, this has the gradient of the full reverse KL. */
export const sampledAdvantage = (advantage: number, lambda: number, student: number, teacher: number) =>
  advantage - lambda * (student - teacher);

export function withDistillation(episode: StudentEpisode, credit: Credit): Credit {
  const pass = passById(episode, teacherPassId({ id: credit.rollout ?? '' }));
  const { lambda } = episode.problem.input;
  if (!pass) return credit;
  if (pass.top) return { ...credit, distil: { pass: pass.id, weight: lambda } };
  const teacher = pass.scores[pass.generations.indexOf(credit.generation)] ?? [];
  const { logprobs } = generationById(episode, credit.generation);
  return {
    ...credit,
    byToken: logprobs.map((own, t) => sampledAdvantage(credit.advantage, lambda, own, teacher[t] ?? own)),
  };
}
