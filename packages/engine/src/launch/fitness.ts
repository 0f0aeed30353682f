import {
  boundRoles,
  type Method,
  type Spec,
  type SpecIssue,
  type Stage,
  specSchema,
  trainedModels,
} from '@sparring/core';
import type { Cluster } from '@sparring/db';
import { FULL_RANK, outcomeOf, type Traits, type Use, whileFullyTuning } from '@sparring/models';
import { clusterTraits, profileOf, testRecordOf } from '../clusters/record';
import { lossIssue, refusal } from '../clusters/refusals';
import { nextStage } from '../run/progress';

/** A model of a spec that is on the cluster in question. */
export interface HostedModel {
  name: string;
  rank: number;
  /** Whether it starts from a checkpoint. */
  saved: boolean;
}

export interface Fitness {
  /** Why the run is refused. */
  issues: SpecIssue[];
  warnings: string[];
  /** Departures that the run and its tables are labelled with. */
  labels: string[];
}

const MOST_STAGES = 100;

const IGNORED_SETTINGS = {
  all: { fields: [], label: '' },
  no_clipping: { fields: ['gradClip'], label: 'No gradient clipping: the cluster has none' },
  rate_only: {
    fields: ['gradClip', 'weightDecay', 'beta1', 'beta2', 'epsilon'],
    label: 'The cluster’s own Adam settings, weight decay and gradient clipping',
  },
} as const;

/** A setting left at its default gives way, with a label. One that was chosen is refused, since it would do nothing. */
function optimiserFitness(name: string, { adam }: Traits, method: Method, { training }: Spec) {
  if (adam === 'no_clipping' && training.gradClip === 0) return { issues: [], labels: [] };
  const usual = specSchema(method).shape.training.parse({});
  const { fields, label } = IGNORED_SETTINGS[adam];
  const issues = fields
    .filter((field) => training[field] !== usual[field])
    .map((field) => ({
      path: `training.${field}`,
      message: `"${name}" ignores this setting. Set it to ${adam === 'no_clipping' ? 0 : usual[field]}, or choose another cluster.`,
    }));
  return { issues, labels: label ? [label] : [] };
}

function slotIssues(name: string, traits: Traits, method: Method, spec: Spec, models: HostedModel[], rl: boolean) {
  const issues: SpecIssue[] = [];
  const isTrained = (model: HostedModel) => trainedModels(method, spec).includes(model.name);
  const [first, ...others] = models.filter((model) => isTrained(model) || model.saved);
  const refuse = (path: string, reason: string) => issues.push({ path, message: `"${name}" ${reason}` });
  for (const model of traits.samplesBaseModel ? [] : models.filter((each) => !isTrained(each) && !each.saved))
    refuse(`models.${model.name}.cluster`, 'cannot sample its base model. Put this frozen model on another cluster.');
  for (const model of traits.adapters === 'one_rank' ? others.filter(({ rank }) => rank !== first?.rank) : [])
    refuse(`models.${model.name}.rank`, `holds adapters of one rank only. Set it to ${first?.rank}.`);
  if (traits.adapters !== 'one' || !first) return issues;

  const holds = `holds one ${first.rank === FULL_RANK ? 'copy of the model' : 'adapter'}`;
  for (const model of others)
    refuse(`models.${model.name}.cluster`, `${holds}, and "${first.name}" has it. Choose another cluster.`);
  if (!isTrained(first)) return issues;
  const noPast = `${holds} and keeps no older version of it`;
  if (rl && spec.training.loss.kl > 0)
    refuse('training.loss.kl', `${noPast}, so there is no KL reference. Set this to 0, or choose another cluster.`);
  for (const [role, { model, weights }] of Object.entries(boundRoles(method, spec))) {
    if (model === first.name && weights === 'initial')
      refuse(`roles.${role}`, `${noPast}, which this role samples. Bind it to a model on another cluster.`);
  }
  return issues;
}

function warningsOf(cluster: Cluster, traits: Traits): string[] {
  const { name } = cluster;
  const results = testRecordOf(cluster)?.results;
  const open = (results ?? []).filter((result) => outcomeOf(result) === 'unknown').map(({ title }) => title);
  const warnings: [unknown, string][] = [
    [
      !results && profileOf(cluster) === 'generic',
      `"${name}" has no profile and has not been tested, so it may train wrongly with no error. Run Test on the Clusters page, or \`sparring doctor\`.`,
    ],
    [open.length > 0, `The test of "${name}" could not confirm: ${open.join('; ')}.`],
    [refusal(cluster, 'fork'), `"${name}" does not restore the optimiser, so a pause or restart resets it.`],
    [!traits.takesSeed, `"${name}" takes no seed for adapters, so runs of one seed start from different weights.`],
  ];
  return warnings.filter(([holds]) => holds).map(([, warning]) => warning);
}

/** Whether the method's stages can be listed now, and none is RL. Stages that depend on the run's state cannot. */
function onlySupervised(method: Method, spec: Spec): boolean {
  if (method.init) return false;
  const done: Stage[] = [];
  while (done.length < MOST_STAGES) {
    const stage = nextStage(method, spec, done, null);
    if (!stage || stage.kind === 'rl') return !stage;
    done.push(stage);
  }
  return false;
}

/** What a Tinker cluster's profile and test mean for a spec, whose `models` are on it. */
export function fitnessOf(cluster: Cluster, method: Method, spec: Spec, models: HostedModel[]): Fitness {
  const full = models.some(({ rank }) => rank === FULL_RANK);
  const traits = full ? whileFullyTuning(clusterTraits(cluster)) : clusterTraits(cluster);
  const rl = spec.training.steps > 0 && !onlySupervised(method, spec);
  const issues = slotIssues(cluster.name, traits, method, spec, models, rl);
  const trained = models.find(({ name }) => trainedModels(method, spec).includes(name));
  if (!trained) return { issues, warnings: [], labels: [] };

  const uses: [Use, unknown][] = [
    ['training', true],
    ['rl', rl],
    ['fork', spec.fork],
  ];
  for (const [use, used] of uses) {
    const reason = used ? refusal(cluster, use) : undefined;
    const fix = 'Fix the server and test it again, or choose another cluster.';
    if (reason)
      issues.push({ path: use === 'fork' ? use : `models.${trained.name}.cluster`, message: `${reason} ${fix}` });
  }
  if (spec.training.maxStaleness > 0 && traits.oldSnapshots !== 'frozen') {
    const message = `"${cluster.name}" cannot sample older weights while it trains. Set this to 0, or choose another cluster.`;
    issues.push({ path: 'training.maxStaleness', message });
  }
  if (spec.training.stream && traits.reduction === 'mean') {
    const message = `"${cluster.name}" averages its losses, so a step must be one pass. Turn this off, or choose another cluster.`;
    issues.push({ path: 'training.stream', message });
  }
  const ofLoss = rl ? lossIssue(cluster, spec.training.loss) : undefined;
  const optimiser = optimiserFitness(cluster.name, traits, method, spec);
  return {
    issues: [...issues, ...(ofLoss ? [ofLoss] : []), ...optimiser.issues],
    warnings: warningsOf(cluster, traits),
    labels: optimiser.labels,
  };
}
