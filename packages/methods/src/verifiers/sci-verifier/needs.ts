import type { Role } from '@sparring/core';
import { reasons } from './build-traces';
import { builds, type SciVerifierConfig, tunes } from './config';

export function roles(config: SciVerifierConfig): Record<string, Role> {
  const helpers = builds(config)
    ? [
        ...config.responders.map((model, i) => [`responder_${i}`, model]),
        ...config.labellers.map((model, i) => [`labeller_${i}`, model]),
        ['rewriter', config.augmentShare > 0 && config.rewriter],
      ]
    : [];
  const frozen = [...helpers, ['teacher', tunes(config) && reasons(config) && config.teacher]];
  return {
    verifier: { model: 'policy', trained: config.stages !== 'none' && config.stages !== 'build' },
    ...Object.fromEntries(
      frozen.filter(([, model]) => model).map(([name, model]) => [name, { model, trained: false }]),
    ),
  };
}

export function approximations(config: SciVerifierConfig): string[] {
  const { responders, rewriter, labellers, teacher, augmentShare } = config;
  return [
    builds(config) &&
      (responders.length === 0 || (augmentShare > 0 && !rewriter)) &&
      'Rules write the candidate answers',
    builds(config) &&
      (labellers.length === 0
        ? 'Rule-based graders label the pairs'
        : 'Pairs are model-labelled, with no human review'),
    tunes(config) && reasons(config) && !teacher && 'A template stands in for the teacher',
  ].filter((label) => typeof label === 'string');
}
