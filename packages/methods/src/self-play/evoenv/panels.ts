import { type Cell, type Panel, type RichCell, totalReward, type View } from '@sparring/core';
import { statusTone } from '../../shared/answer-game';
import type { Answer, SolverEpisode } from './answers';
import { type Candidate, closedGate, type GeneratorEpisode, levelOf } from './candidate';
import type { EvoEnvConfig } from './config';
import { similarity } from './novelty';
import { environmentById, hashOf } from './pool';
import type { Review } from './review';
import type { EvoEnvState } from './state';
import { LAYERS } from './validate';

type EpisodeView = View<EvoEnvConfig, EvoEnvState> & { nextState?: EvoEnvState };

const sourcePanel = (title: string, source: string): Panel => ({ kind: 'code', title, language: 'python', source });

const answerCells = ({ generation, extracted, status, score, error }: Answer): Cell[] => [
  { text: extracted ?? '(no answer)', event: generation },
  { text: error ? `${status}: ${error}` : status, tone: statusTone(status) },
  score,
];

export function reviewsPanel(reviews: readonly Review[]): Panel {
  return {
    kind: 'table',
    title: 'Reviews',
    columns: ['Review', 'Verdict'],
    rows: reviews.map(({ generation, reason, verdict }, i) => [
      { text: reason ?? `Review ${i + 1}`, event: generation },
      { text: verdict, tone: verdict === 'correct' ? 'good' : verdict === 'cut_off' ? 'warn' : 'bad' },
    ]),
  };
}

/** The deciding gate, in words. */
export function decisionOf(candidate: Candidate, { config, state, nextState }: EpisodeView): RichCell {
  const { validation, passRate, neighbours, source, outage } = candidate;
  switch (closedGate(candidate, config)) {
    case 'outage':
      return { text: `Not judged: ${outage}`, tone: 'warn' };
    case 'validation':
      return { text: `Stopped at ${LAYERS[levelOf(candidate)]}: ${validation?.fault?.reason}`, tone: 'bad' };
    case 'calibration':
      return { text: passRate ? 'Too easy: always solved' : 'Too hard: never solved', tone: 'bad' };
    case 'novelty':
      return {
        text: `Not novel: too like ${neighbours?.prompt.id} (prompt) and ${neighbours?.code.id} (code)`,
        tone: 'bad',
      };
    case 'cut_review':
      return { text: 'Not judged: a review was cut off. Raise config.reviewTokens.', tone: 'warn' };
    case 'review':
      return { text: 'Rejected in review', tone: 'bad' };
  }
  if (!nextState) return { text: 'Passed every gate; admission comes at the end of the step', tone: 'muted' };
  const hash = hashOf(source ?? '');
  const admitted = nextState.environments
    .slice(state.environments.length)
    .find((environment) => environment.hash === hash);
  return admitted
    ? { text: `Admitted as ${admitted.id}`, tone: 'good', problem: admitted.id }
    : { text: 'Duplicate: too like another that was admitted', tone: 'bad' };
}

function layersPanel({ validation }: Candidate): Panel {
  const result = (i: number): Cell => {
    if (!validation || i > validation.level) return { text: 'not reached', tone: 'muted' };
    return i < validation.level
      ? { text: 'passed', tone: 'good' }
      : { text: validation.fault?.reason ?? '', tone: 'bad' };
  };
  return { kind: 'facts', title: 'Validation', items: LAYERS.map((label, i) => ({ label, value: result(i) })) };
}

function candidatePanels(candidate: Candidate): Panel[] {
  const { source, validation, calibration = [], neighbours, reviews = [] } = candidate;
  const tables: Panel[] = [
    {
      kind: 'table',
      title: 'Sample instances',
      columns: ['Difficulty', 'Prompt', 'Reference', 'Its score'],
      rows: (validation?.samples ?? []).map(({ difficulty, prompt, reference, score }) => [
        difficulty,
        prompt,
        reference,
        score,
      ]),
    },
    {
      kind: 'table',
      title: 'Scorer probes',
      columns: ['Difficulty', 'Kind', 'Answer', 'Score'],
      rows: (validation?.probes ?? []).map(({ difficulty, kind, response, score }) => [
        difficulty,
        kind,
        JSON.stringify(response),
        score,
      ]),
    },
    {
      kind: 'table',
      title: 'Calibration',
      columns: ['Prompt', 'Reference', 'Answer', 'Verdict', 'Score'],
      rows: calibration.map((answer) => [answer.prompt, answer.reference, ...answerCells(answer)]),
    },
    {
      kind: 'table',
      title: 'Nearest environments',
      columns: ['View', 'Environment', 'Cosine'],
      rows: neighbours
        ? (['prompt', 'code'] as const).map((view) => [
            view,
            { text: neighbours[view].id, problem: neighbours[view].id },
            neighbours[view].cosine,
          ])
        : [],
    },
    reviewsPanel(reviews),
  ];
  return [
    ...(source === null ? [] : [sourcePanel('Source', source)]),
    layersPanel(candidate),
    ...tables.filter((panel) => panel.kind === 'table' && panel.rows.length > 0),
  ];
}

export function generatorPanels({ problem, outcome, rewards }: GeneratorEpisode, view: EpisodeView): Panel[] {
  const term = (name: string, generation: string) => {
    const reward = rewards.find((r) => r.name === name && r.generation === generation);
    return reward && reward.value !== null ? reward.value * reward.weight : null;
  };
  return [
    {
      kind: 'table',
      title: 'Candidates',
      note: 'The reward is quality plus weighted novelty. It does not depend on the decision.',
      columns: ['Candidate', 'Level', 'Pass rate', 'Similarity', 'Quality', 'Novelty', 'Reward', 'Decision'],
      rows: outcome.candidates.map((candidate) => {
        const { generation, validation, passRate, neighbours } = candidate;
        return [
          { text: generation, event: generation },
          validation?.level ?? null,
          passRate ?? null,
          neighbours ? similarity(neighbours, view.config) : null,
          term('quality', generation),
          term('novelty', generation),
          totalReward(rewards, generation),
          decisionOf(candidate, view),
        ];
      }),
    },
    {
      kind: 'tabs',
      title: 'Each candidate',
      tabs: outcome.candidates.map((candidate) => ({
        label: candidate.generation,
        tone: decisionOf(candidate, view).tone,
        panels: candidatePanels(candidate),
      })),
    },
    {
      kind: 'tabs',
      title: 'Examples shown',
      tabs: problem.input.examples.map((id) => ({
        label: id,
        panels: [sourcePanel(id, environmentById(view.state, id).source)],
      })),
    },
  ];
}

export function solverPanels({ problem, outcome }: SolverEpisode, { state }: EpisodeView): Panel[] {
  const { id, source } = environmentById(state, problem.input.environment);
  const broken: Panel = {
    kind: 'table',
    title: 'Instances that the environment failed to make',
    columns: ['Seed', 'Difficulty', 'Why'],
    rows: outcome.broken.map(({ seed, difficulty, error }) => [String(seed), difficulty, error]),
  };
  return [
    {
      kind: 'tabs',
      title: 'Problems',
      tabs: outcome.groups.map(({ seed, difficulty, prompt, reference, answers }, i) => ({
        label: `${i + 1}: difficulty ${difficulty}`,
        panels: [
          {
            kind: 'text',
            title: `Seed ${seed}`,
            text: prompt,
            note: `Reference, hidden from the solver: ${reference}`,
          },
          { kind: 'table', title: 'Answers', columns: ['Answer', 'Verdict', 'Score'], rows: answers.map(answerCells) },
        ],
      })),
    },
    ...(outcome.broken.length > 0 ? [broken] : []),
    sourcePanel(`Source of ${id}, hidden from the solver`, source),
  ];
}
