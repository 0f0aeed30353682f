import { generationsOf, getPath, groupBy, HELPER_TOKENS, isMalformed, replyOf, trainedModels } from '@sparring/core';
import type { WayOfThinking } from '@sparring/models';
import { type Limit, limitsOfRole } from '../../models/limits';
import type { Runtime } from '../../runtime/runtime';
import type { Check, Fix } from './checks';
import type { Trial } from './estimate';

const WAYS: Record<WayOfThinking, string | undefined> = {
  none: undefined,
  model: 'It thinks in a block that it opens itself.',
  template: 'It thinks in a block that its template opens.',
  off: 'Its thinking is switched off.',
  harmony: "It thinks in harmony's analysis channel.",
};
/** Fewer replies than this are cut off in most healthy runs. */
const TOLERATED_SHARE = 0.2;
const GROWTH = 4;

/** What each model's template and sampling mean for the run. */
export async function mannerChecks(runtime: Runtime): Promise<Check[]> {
  const trained = trainedModels(runtime.method, runtime.spec);
  const checks: Check[] = [];
  for (const [name, { kind, topP = 1, topK }] of Object.entries(runtime.setup.models)) {
    if (kind !== 'tinker' || name === runtime.roles.embedder?.model) continue;
    const { thinking, endOfTurn, learnableEnd } = await runtime.tokenizer(name);
    const way = WAYS[thinking.way];
    if (way) checks.push({ title: `Thinking of ${name}`, status: 'ok', detail: way });
    if (learnableEnd !== endOfTurn)
      checks.push({
        title: `Template of ${name}`,
        status: 'warn',
        detail:
          'This is a base model. It never learnt the tokens of its chat template, and an adapter cannot teach them, so it may not end its turns. Fine-tuning ends each reply with its end-of-text token instead. The template "plain" uses only tokens that it knows.',
        fixes: [{ label: 'Use the plain template', set: { [`models.${name}.template`]: 'plain' } }],
      });
    if (trained.includes(name) && (topP < 1 || topK))
      checks.push({
        title: `Sampling of ${name}`,
        status: 'warn',
        detail:
          'With topP or topK it is trained on other odds than it samples from, which biases the gradient. Set them on an evaluation instead.',
      });
  }
  return checks;
}

interface Sampled {
  role: string;
  /** The limit at which it was cut off, if it was. */
  cutAt?: number;
  inThought: boolean;
  /** The model's context ran out, and not the limit. */
  full: boolean;
}

function repliesOf({ setup }: Runtime, { episodes }: Trial): Sampled[] {
  return episodes.flatMap((episode) => {
    // A reply that a method carries on past its limit, such as a long report, was not lost.
    const carriedOn = new Set(
      generationsOf(episode).map(({ continues, messages }) => !messages.at(-1)?.content && continues),
    );
    return episode.events.flatMap((event): Sampled[] => {
      if (event.kind === 'judge')
        return [
          {
            role: event.role,
            cutAt: event.cutAt,
            inThought: Boolean(event.thoughts?.at(-1) && !event.replies.at(-1)),
            full: false,
          },
        ];
      if (event.kind !== 'generation' || carriedOn.has(event.id)) return [];
      const { role, model, maxTokens, usage, stop } = event;
      const full = usage.prompt + maxTokens >= (setup.models[model]?.contextLength ?? Infinity);
      // A reply that gave its answer and then ran on has lost nothing.
      const statuses = episode.rewards.filter(({ generation }) => generation === event.id).map(({ status }) => status);
      const lost = stop === 'length' && (statuses.length === 0 || statuses.some(isMalformed));
      return [{ role, cutAt: lost ? maxTokens : undefined, inThought: replyOf(event).unfinished, full }];
    });
  });
}

/** The settings that gave a reply this limit: the one of that value, or else the rollout's, and the rollout's with it. */
function limitsBehind({ method, spec }: Runtime, role: string, evaluation: string | null, cutAt: number): Limit[] {
  const own = limitsOfRole(method, spec, role);
  const paths = [
    `evaluation.datasets.${evaluation}.maxTokens`,
    ...['verifier', 'process', 'investigate'].map((grader) => `grading.${grader}.maxTokens`),
  ];
  const others = [
    ...paths.map((path) => ({ path, tokens: Number(getPath(spec, path)) })),
    { path: 'grading.judgeTokens', tokens: role === 'judge' ? (spec.grading?.judgeTokens ?? HELPER_TOKENS) : 0 },
  ];
  const single: Limit | undefined = [others[0], ...own, ...others].find((limit) => limit?.tokens === cutAt);
  return [...new Set([...(single ? [single] : []), ...own.filter(({ whole }) => whole)])];
}

function lengthCheck(runtime: Runtime, role: string, evaluation: string | null, replies: Sampled[]): Check[] {
  const cut = replies.filter(({ cutAt }) => cutAt !== undefined);
  if (cut.length < TOLERATED_SHARE * replies.length) return [];
  const cutAt = Math.max(...cut.map((each) => each.cutAt ?? 0));
  const thinking = cut.filter(({ inThought }) => inThought).length;
  const { model } = runtime.role(role);
  const limits = cut.every(({ full }) => full) ? [] : limitsBehind(runtime, role, evaluation, cutAt);
  const raised = limits.map(
    (limit) => [limit.path, Math.max(GROWTH * limit.tokens, thinking ? (limit.thinking ?? HELPER_TOKENS) : 0)] as const,
  );
  const fixes: Fix[] = [];
  if (raised[0])
    fixes.push({
      label: `Raise ${raised.map(([path, tokens]) => `${path} to ${tokens}`).join(' and ')}`,
      set: Object.fromEntries(raised),
    });
  if (thinking > 0 && runtime.model(model).thinking !== false)
    fixes.push({ label: `Set models.${model}.thinking to false`, set: { [`models.${model}.thinking`]: false } });
  const where = cut.every(({ full }) => full) ? "the end of the model's context" : `${cutAt} tokens`;
  const advice = fixes.map(({ label }, i) => (i === 0 ? label : label.replace('Set', 'set'))).join(', or ');
  const hopeless = cut.length === replies.length && runtime.spec.warmStart.steps === 0;
  return [
    {
      title: `Length of the ${role}'s replies${evaluation ? ` on ${evaluation}` : ''}`,
      status: hopeless ? 'fail' : 'warn',
      detail: `${cut.length} of ${replies.length} were cut off at ${where}${thinking ? `, ${thinking} of them while still thinking` : ''}. ${advice || 'Shorten the prompts, or use a model with a longer context'}.`,
      fixes,
    },
  ];
}

/** Names each role whose replies are cut off, with the settings that would give it room. */
export function lengthChecks(runtime: Runtime, trials: readonly Trial[]): Check[] {
  const checks = trials.flatMap((trial) =>
    [...groupBy(repliesOf(runtime, trial), ({ role }) => role)].flatMap(([role, own]) =>
      lengthCheck(runtime, role, trial.evaluation, own).map((check) => ({
        key: JSON.stringify([role, check.fixes]),
        check,
      })),
    ),
  );
  // An evaluation that shares training's limit adds nothing.
  return checks.filter(({ key }, i) => checks.findIndex((each) => each.key === key) === i).map(({ check }) => check);
}
