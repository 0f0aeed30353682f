import {
  createRng,
  type Demonstration,
  type Method,
  type Panel,
  type Passage,
  type Planning,
  type Problem,
  type Rng,
  range,
  type Settings,
  type Stage,
} from '@sparring/core';
import { evaluationNames, evaluationTable } from '../../shared/charts';
import {
  builtQuestions,
  callLabels,
  hopCredit,
  phaseOf,
  phasesOf,
  proposerDemonstrations,
  solverDemonstrations,
} from '../../shared/proposing';
import { drawCase, groupCredit, loopNeeds, searchEpisodes } from '../../shared/search';
import { answerProblems } from '../../shared/answer-game';
import { type EveConfig, eveConfig, variants } from './config';
import { OPENING, verifyPrompt } from './evidence';
import { PROPOSER, prompts, SOLVER } from './prompts';
import { clusterGame, proposeGame, writeGame } from './proposer';
import { type Arm, KINDS } from './selector';
import { answerGame, solveGame } from './solver';
import { advance, type EveState, firstState, planBriefs, shardPosition, triplesOf } from './state';

function stagesOf(config: EveConfig, steps: number): Stage[] {
  return range(config.rounds).flatMap((i) => {
    const name = `clusters ${i + 1}`;
    const clustering: Stage[] = config.selector === 'bandit' ? [{ kind: 'build', name, steps: 1 }] : [];
    return [...clustering, ...phasesOf(config, ['proposer', 'solver'], i + 1, steps)];
  });
}

async function planClusters({ config, data }: Planning<EveConfig, EveState>, round: number): Promise<Problem[]> {
  const corpus = data<Passage>('corpus');
  // The same passages in every round, so that their counts of uses carry over.
  const { int } = createRng('selector');
  const positions = [...new Set(range(config.selectorPassages).map(() => shardPosition(0, corpus.size, int)))];
  const passages = (await corpus.rows(positions)).map(({ row: { title, text } }, i) => ({
    title,
    text,
    position: positions[i],
  }));
  const count = config.clusters + Math.floor(config.clusterGrowth * (round - 1));
  return [
    {
      game: 'cluster',
      key: 'clusters',
      title: `${passages.length} passages in ${count} clusters`,
      input: { count, passages },
    },
  ];
}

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

function armPanel(title: string, arms: readonly Arm[], nameOf: (index: number) => string): Panel {
  return {
    kind: 'table',
    title,
    columns: ['Arm', 'Pulls', 'Mean feedback'],
    rows: arms.map(({ pulls, reward }, i) => [nameOf(i), pulls, reward / pulls]),
  };
}

export const eveAgent: Method<EveConfig, EveState> = {
  id: 'eve-agent',
  title: 'EVE-Agent',
  summary:
    'A proposer backs each question with a quotation, and is paid for how much it helps. A solver then learns to give both answer and evidence.',
  paper: { title: 'EVE-Agent: Evidence-Verifiable Self-Evolving Agents', url: 'https://arxiv.org/abs/2605.22905' },
  config: eveConfig,
  training: { steps: 50, batchSize: 256, learningRate: 1e-5, warmupSteps: 2, gradClip: 0.1 },
  data: {
    corpus: { kinds: ['corpus'], description: 'The passages that questions start from, and that are searched.' },
  },
  evaluates: ['tasks'],
  searches: true,
  prompts,
  roles: () => ({
    proposer: { model: 'proposer', trained: true },
    solver: { model: 'solver', trained: true },
    scorer: { model: 'solver', trained: false },
  }),
  needs(config) {
    const needs = loopNeeds(config);
    return {
      ...needs,
      judge: needs.judge || config.judgeEvidence,
      embeddings: config.selector === 'bandit',
      approximations: callLabels(config),
    };
  },
  variants,
  games: { propose: proposeGame, write: writeGame, cluster: clusterGame, solve: solveGame, answer: answerGame },

  init: async () => firstState(),
  nextStage: ({ config, done, steps }) => stagesOf(config, steps)[done.length] ?? null,

  async plan(planning) {
    const { phase, round } = phaseOf(planning.stage);
    if (phase === 'clusters') return planClusters(planning, round);
    if (phase !== 'solver') return planBriefs(planning, phase === 'proposer' ? 'propose' : 'write');
    const { groupSize: samples, temperature } = planning.config;
    return answerProblems(
      await builtQuestions(planning, round).draw(planning.batchSize),
      { samples, temperature },
      'solve',
    );
  },
  advance,
  plansAhead: ({ selector }) => selector === 'uniform',
  emit: triplesOf,

  credit: (scored) => [
    ...hopCredit(scored, 'propose'),
    ...searchEpisodes(scored, 'solve').flatMap((episode) => groupCredit(episode, episode.outcome.rollouts)),
  ],
  evaluate: ({ rows, settings }) => answerProblems(rows, settings),

  demonstrations: async (request) => [
    ...proposerDemonstrations(request, PROPOSER, { kind: 'factual' }, quoting),
    ...solverDemonstrations(request, SOLVER, quoting),
    ...range(Math.ceil(request.count / 4)).map(() => verifierDemonstration(request, request.rng)),
  ],

  overview({ series, state: { arms } }) {
    const columns = {
      EM: 'em',
      'Gives evidence': 'evidence_share',
      'Evidence score': 'support_rate',
      Joint: 'joint_rate',
    };
    const bandits = [
      armPanel('Clusters', arms.clusters, (i) => `Cluster ${i + 1}`),
      armPanel('Kinds of question', arms.kinds, (i) => KINDS[i] ?? ''),
    ];
    return [
      ...evaluationTable('Latest evaluation', series, columns, { Mean: evaluationNames(series) }),
      ...(arms.clusters.length > 0 ? bandits : []),
    ];
  },
};
