import { type Demonstration, type Method, type Passage, type Rng, range, type Settings } from '@sparring/core';
import { proposerDemonstrations, solverDemonstrations } from '../../shared/proposing';
import { drawCase } from '../../shared/search';
import type { EveConfig } from './config';
import { OPENING, verifyPrompt } from './evidence';
import { PROPOSER, SOLVER } from './prompts';
import type { EveState } from './state';

function verifierDemonstration(settings: Settings<EveConfig>, rng: Rng): Demonstration {
  const { task, answer, hops } = drawCase(rng);
  return {
    role: 'solver',
    messages: verifyPrompt(settings, task.question, hops.at(-1)?.passage.text),
    opening: OPENING,
    reply: `${answer}</answer>`,
  };
}

const quoting = (passage?: Passage) => `<evidence>${passage?.text ?? ''}</evidence>`;

export const demonstrations: Method<EveConfig, EveState>['demonstrations'] = async (request) => [
  ...proposerDemonstrations(request, PROPOSER, { kind: 'factual' }, quoting),
  ...solverDemonstrations(request, SOLVER, quoting),
  ...range(Math.ceil(request.count / 4)).map(() => verifierDemonstration(request, request.rng)),
];
