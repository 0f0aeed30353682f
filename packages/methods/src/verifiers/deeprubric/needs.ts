import type { Method } from '@sparring/core';
import type { Tally } from '../../shared/building';
import { loopNeeds } from '../../shared/search';
import type { DeepRubricConfig } from './config';

const grows = ({ questions }: DeepRubricConfig) => questions === 'trees';
const audits = (config: DeepRubricConfig) => grows(config) && config.builder === 'model' && config.audit;
const asksBuilder = (config: DeepRubricConfig) =>
  grows(config) &&
  (config.builder === 'model' || config.rubricSource === 'search' || config.rubricSource === 'closed_book');

export const roles: Method<DeepRubricConfig, Tally>['roles'] = (config) => ({
  policy: { model: 'policy', trained: true },
  ...(asksBuilder(config) && { builder: { model: 'builder', trained: false } }),
  ...(audits(config) && { auditor: { model: 'auditor', trained: false } }),
  ...(config.sftQuestions > 0 && { teacher: { model: 'teacher', trained: false } }),
});

export const needs: Method<DeepRubricConfig, Tally>['needs'] = (config) => {
  const { judge, tools = [] } = loopNeeds(config);
  return {
    tools: [...new Set([...tools, 'read' as const])],
    judge: judge || config.scorer === 'judge',
    approximations: [
      ...(grows(config) && config.builder === 'rules' ? ['Rules stand in for the builder of trees and rubrics'] : []),
      ...(config.scorer === 'words' ? ['Word overlap stands in for the judge'] : []),
    ],
  };
};
