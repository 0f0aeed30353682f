import type { Needs, Role, ToolName } from '@sparring/core';
import { labels, type SciPrmConfig, trainsJudge } from './config';

export function roles(config: SciPrmConfig): Record<string, Role> {
  const { generator, labeller, stages, judge } = config;
  const writes = labels(config) && labeller !== 'given';
  const continues = labeller === 'rollouts' || labeller === 'both';
  return {
    policy: { model: 'policy', trained: stages.includes('policy') },
    ...((judge === 'model' || trainsJudge(config)) && { judge: { model: 'judge', trained: trainsJudge(config) } }),
    ...(writes && (generator || continues) && { generator: { model: generator ?? 'policy', trained: false } }),
    ...(writes && (labeller === 'llm' || labeller === 'both') && { labeller: { model: 'teacher', trained: false } }),
  };
}

export function needs(config: SciPrmConfig): Needs {
  const generic = config.selector === 'generic' || config.reward === 'generic';
  const tools: ToolName[] = generic ? [...config.tools, 'rerank'] : config.tools;
  const approximations = [
    labels(config) && config.labeller === 'arithmetic' && 'A rule that checks sums stands in for the step labeller',
    config.history === 'gold' && 'The judge is evaluated after the gold verdicts on earlier steps',
    config.doiEvidence && 'The judge sees DOI records',
    !config.executeTools && "The policy's tool calls are not run",
  ].filter((each) => typeof each === 'string');
  return { tools, approximations };
}
