import type { Needs, Role } from '@sparring/core';
import { loopNeeds } from '../../shared/search';
import type { MasksearchConfig } from './config';
import { thresholdsOf } from './stages';

/** Which parts of the pipeline a recipe uses. */
function partsOf(config: MasksearchConfig) {
  const { pretrain, posttrain, mode } = config;
  const trains = mode === 'agent';
  const writes = trains && (pretrain === 'sft' || posttrain === 'sft');
  const teaches = trains && thresholdsOf(config).length > 0;
  const plays = trains && (pretrain === 'rl' || posttrain === 'rl' || (pretrain === 'sft' && config.devItems > 0));
  const judges =
    (writes && config.team === 'model') || teaches || (plays && (config.answerReward === 'judge' || config.chartJudge));
  return { extracts: trains && pretrain !== 'none', writes, teaches, judges: judges && !config.grader };
}

export function roles(config: MasksearchConfig): Record<string, Role> {
  const { extracts, writes, teaches } = partsOf(config);
  const hasTeam = config.mode === 'team' || (writes && config.team === 'model');
  return {
    policy: { model: 'policy', trained: true },
    ...(extracts && config.extractor === 'model' && { extractor: { model: 'writer', trained: false } }),
    ...(hasTeam && { writer: { model: 'writer', trained: false } }),
    ...(teaches && { teacher: { model: config.teacher === 'policy' ? 'policy' : 'teacher', trained: true } }),
  };
}

export function needs(config: MasksearchConfig): Needs {
  const { extracts, writes, teaches, judges } = partsOf(config);
  const { tools, judge } = loopNeeds(config);
  const approximations = [
    extracts && config.extractor === 'rule' && 'A rule that takes names and numbers stands in for the span extractor',
    writes && config.team === 'rule' && 'A rule that knows the reference writes the seed trajectories',
    teaches && config.teacher === 'policy' && 'The policy is its own teacher',
    judges && config.judge === 'rule' && 'Exact match stands in for the judge',
  ];
  return {
    tools,
    judge: judge || (judges && config.judge === 'model'),
    approximations: approximations.filter((label) => label !== false),
  };
}
