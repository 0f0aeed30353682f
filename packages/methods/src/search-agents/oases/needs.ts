import type { Role, Want } from '@sparring/core';
import { type OasesConfig, trainsProbes } from './config';

export const hasCritic = ({ advantage }: OasesConfig) => advantage === 'gae';

export const CRITIC: Want = {
  ability: 'critic',
  role: 'policy',
  otherwise: {
    set: { 'config.advantage': 'return_to_go' },
    label: 'The return to go stands in for GAE, since the cluster has no value model',
  },
};

export function evaluatorRole(config: OasesConfig): Role {
  if (config.evaluator === 'frozen') return { model: 'evaluator', trained: false };
  return {
    model: 'policy',
    trained: trainsProbes(config),
    weights: config.evaluator === 'initial' ? 'initial' : 'current',
  };
}
