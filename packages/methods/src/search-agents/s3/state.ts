import { type Method, type ScoredEpisode, UserError } from '@sparring/core';
import { type Funnel, fateOf, prepared } from './baseline';
import type { S3Config } from './config';

export function counted(funnel: Funnel, episodes: readonly ScoredEpisode[], config: S3Config): Funnel {
  const next = { ...funnel };
  for (const { outcome } of prepared(episodes)) next[fateOf(outcome, config)] += 1;
  return next;
}

export const advance: Method<S3Config, Funnel>['advance'] = (episodes, { config, state, stage, step }) => {
  const funnel = counted(state, episodes, config);
  if (stage.kind === 'build' && step === stage.steps && funnel.kept === 0)
    throw new UserError(
      `No question is left to train on: plain RAG solves ${funnel.solved}, and ${funnel.yes_no} are yes/no. Use harder questions, or turn off config.filterSolvedByRag or config.dropYesNo.`,
    );
  return funnel;
};
