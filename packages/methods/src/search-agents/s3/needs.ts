import type { Method, Role } from '@sparring/core';
import { criticOrGrpo, loopNeeds, referenceRole } from '../../shared/search';
import type { Funnel } from './baseline';
import { hasSearcher, isPpo, type S3Config } from './config';

function generatorRole({ generator }: S3Config): Role {
  return generator === 'initial'
    ? { model: 'policy', trained: false, weights: 'initial' }
    : { model: 'generator', trained: false };
}

export const roles: Method<S3Config, Funnel>['roles'] = (config) => ({
  generator: generatorRole(config),
  ...(hasSearcher(config) && { searcher: { model: 'policy', trained: true } }),
  ...(isPpo(config) && referenceRole('policy', config)),
});

export const needs: Method<S3Config, Funnel>['needs'] = (config) => {
  const needs = loopNeeds(config);
  const searches = config.mode !== 'direct' && config.mode !== 'cot';
  return {
    tools: needs.tools?.filter((tool) => searches || tool !== 'search'),
    judge: config.grader ? needs.judge : config.scorer === 'genacc' || config.scorer === 'judge',
    abilities: isPpo(config) ? [criticOrGrpo('searcher', config.groupSize)] : [],
    approximations: [
      ...(config.generator === 'initial' ? ["The searcher's weights from before RL stand in for the generator"] : []),
      ...(config.scorer === 'span' && !config.grader ? ['The span check alone stands in for span and judge'] : []),
    ],
  };
};
