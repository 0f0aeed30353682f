import {
  groupBy,
  type Panel,
  type PlotSeries,
  range,
  type Series,
  type Tone,
  type TreeNode,
  type View,
} from '@sparring/core';
import { FUNNEL } from './admission';
import { auditPanel } from './audit';
import type { EvoEnvConfig } from './config';
import { noveltyWeight } from './novelty';
import { poolOf, seedShare } from './pool';
import { passRateSeries, sampleButton } from './sample';
import type { Environment, EvoEnvState } from './state';
import { prototypesOf } from './tags';

type RunView = View<EvoEnvConfig, EvoEnvState>;

const PLOTTED_ENVIRONMENTS = 12;
const HEATMAP_COLUMNS = 10;
const TONES: Record<Environment['status'], Tone> = { active: 'good', retired: 'muted', quarantined: 'bad' };

const firstLine = ({ template }: Environment) => template.trim().split('\n')[0]?.slice(0, 100) ?? '';

function summary({ config, state }: RunView): Panel {
  const pool = poolOf(state.environments);
  return {
    kind: 'facts',
    title: 'Environments',
    note: state.embedder.lexical
      ? 'Similarity is lexical, an approximation: the run has no embedding model.'
      : undefined,
    items: [
      { label: 'In the pool', value: pool.length },
      { label: 'Seed share', value: seedShare(pool) },
      { label: 'Accepted so far', value: state.funnel.admitted },
      { label: 'Prototypes', value: prototypesOf(state.environments, config.prototypeOverlap).length },
      { label: 'Batch similarity s̄', value: state.meanSimilarity },
      { label: 'Novelty weight γ', value: noveltyWeight(state.meanSimilarity, config) },
    ],
  };
}

function scores(series: Series): Panel {
  const names = Object.keys(series).filter((name) => name === 'solver/reward' || /^eval\/[^/]+\/accuracy$/.test(name));
  return {
    kind: 'plot',
    title: 'Training score and held-out accuracy',
    note: 'The training score may fall while the solver improves, because the pool gets harder.',
    xLabel: 'Step',
    yLabel: 'Score',
    series: names.map((name): PlotSeries => ({ name, points: series[name] ?? [] })),
  };
}

function synthesis({ funnel, calibrations }: EvoEnvState): Panel[] {
  const instances = calibrations.length - 1;
  return [
    {
      kind: 'bars',
      title: 'Admission funnel',
      note: 'Candidates so far that got past each layer and gate.',
      items: FUNNEL.map((label) => ({ label, value: funnel[label] })),
    },
    {
      kind: 'bars',
      title: 'Calibration pass rates',
      note: 'Valid candidates so far, by problems solved. Those at either end are not admitted.',
      items: calibrations.map((value, passes) => ({
        label: `${passes}/${instances}`,
        value,
        tone: passes % instances === 0 ? 'muted' : 'good',
      })),
    },
  ];
}

function poolTable(environments: Environment[]): Panel {
  const newestFirst = environments.toReversed();
  return {
    kind: 'table',
    title: 'Pool',
    columns: [
      'Environment',
      'Asks',
      'Status',
      'Admitted at',
      'Examples shown',
      'Calibration',
      'Epochs',
      'Latest pass rate',
      '',
    ],
    rows: [...poolOf(newestFirst), ...newestFirst.filter(({ status }) => status !== 'active')].map((environment) => {
      const { id, status, leftAt, isSeed, step, parents, passRate, history } = environment;
      return [
        { text: id, problem: id },
        firstLine(environment),
        { text: leftAt === undefined ? status : `${status} at step ${leftAt}`, tone: TONES[status] },
        isSeed ? 'seed' : step,
        parents.join(', '),
        passRate,
        history.length,
        history.at(-1)?.[1] ?? null,
        sampleButton('Sample a problem', id),
      ];
    }),
  };
}

function passRates(environments: Environment[]): Panel {
  const lastDrawn = ({ history }: Environment) => history.at(-1)?.[0] ?? 0;
  const recent = environments
    .filter(lastDrawn)
    .sort((a, b) => lastDrawn(b) - lastDrawn(a) || b.history.length - a.history.length);
  return {
    kind: 'plot',
    title: 'Pass rate over time',
    note: 'The environments drawn most recently. "Sample a problem" shows the curve of any other.',
    xLabel: 'Step',
    yLabel: 'Pass rate',
    series: recent.slice(0, PLOTTED_ENVIRONMENTS).map(passRateSeries),
  };
}

function lineage(environments: Environment[]): Panel {
  const children = groupBy(environments, ({ parents }) => parents[0]);
  const below = (parent?: string): TreeNode[] =>
    (children.get(parent) ?? []).map((child) => ({
      label: child.id,
      detail: firstLine(child),
      tone: TONES[child.status],
      children: below(child.id),
    }));
  return {
    kind: 'tree',
    title: 'Lineage',
    note: 'Each environment stands under the first example that its generator was shown.',
    nodes: below(),
  };
}

function tagHeatmap(environments: Environment[]): Panel {
  const tags = [...new Set(environments.flatMap((environment) => environment.tags))].sort();
  const steps = environments.filter(({ isSeed }) => !isSeed).map(({ step }) => step);
  const first = steps[0] ?? 1;
  const span = (steps.at(-1) ?? 0) - first + 1;
  const width = Math.max(1, Math.ceil(span / HEATMAP_COLUMNS));
  const columns = [
    { label: 'Seeds', from: 0, to: 0 },
    ...range(Math.ceil(span / width)).map((i) => {
      const [from, to] = [first + i * width, first + (i + 1) * width - 1];
      return { label: from === to ? `${from}` : `${from}–${to}`, from, to };
    }),
  ];
  return {
    kind: 'matrix',
    title: 'Tags by step of admission',
    note: 'Tags come from keywords.',
    rows: tags,
    columns: columns.map(({ label }) => label),
    values: tags.map((tag) =>
      columns.map(
        ({ from, to }) => environments.filter((e) => e.step >= from && e.step <= to && e.tags.includes(tag)).length,
      ),
    ),
  };
}

function prototypes({ config, state }: RunView): Panel {
  return {
    kind: 'table',
    title: 'Prototypes',
    columns: ['Founder', 'Tags', 'Founded at', 'Environments'],
    rows: prototypesOf(state.environments, config.prototypeOverlap).map(({ founder, members }) => [
      { text: founder.id, problem: founder.id },
      founder.tags.join(', '),
      founder.isSeed ? 'seed' : founder.step,
      members.length,
    ]),
  };
}

export function overview(view: RunView & { series: Series }): Panel[] {
  const { environments, audit } = view.state;
  return [
    summary(view),
    scores(view.series),
    ...(view.config.synthesis ? synthesis(view.state) : []),
    poolTable(environments),
    passRates(environments),
    lineage(environments),
    tagHeatmap(environments),
    prototypes(view),
    ...(audit.length > 0 ? [auditPanel(audit)] : []),
  ];
}
