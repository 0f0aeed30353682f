import { graderNeeds, type Method, type Needs, type ToolName } from '@sparring/core';
import type { Config } from './config';
import { isTaught } from './stages';
import type { State } from './state';

export function needs({ mode, imageSearch, visit, grader }: Config): Needs {
  const agent = mode === 'agent';
  const grading = graderNeeds(grader);
  const own: (ToolName | false)[] = [
    agent && 'search',
    agent && visit && 'read',
    agent && imageSearch && 'imageSearch',
  ];
  const otherwise = { set: { 'config.imageSearch': false }, label: 'No image search: the policy reads only text' };
  return {
    judge: grading.judge,
    tools: [...new Set([...own.filter((tool) => tool !== false), ...grading.tools])],
    abilities: agent && imageSearch ? [{ ability: 'images', role: 'policy', otherwise }] : [],
    approximations: grader === null ? ['Exact match alone stands in for the judge of answers'] : [],
  };
}

const frozen = (model: string, used: boolean) => used && { [model]: { model, trained: false } };

export const roles: Method<Config, State>['roles'] = (config) => ({
  policy: { model: 'policy', trained: true },
  ...frozen('teacher', isTaught(config)),
  ...frozen('auditor', config.init === 'evidenceSft'),
  ...frozen('summariser', config.visit && config.summariser === 'external'),
});
