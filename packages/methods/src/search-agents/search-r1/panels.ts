import type { Panel, ScoredEpisode } from '@sparring/core';
import type { AnswerInput } from '../../shared/answer-game';
import { passagesOf, searchPanels } from '../../shared/search';
import type { Outcome } from './play';

export function episodePanels(episode: ScoredEpisode<AnswerInput, Outcome>): Panel[] {
  const { given } = episode.outcome;
  if (!given) return searchPanels(episode);
  const { question, answers } = episode.problem.input.task;
  const steps = [{ label: 'Search', query: question, passages: passagesOf(given, answers) }];
  return [...searchPanels(episode), { kind: 'steps', title: 'Retrieved beforehand', steps }];
}
