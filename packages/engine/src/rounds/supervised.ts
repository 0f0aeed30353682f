import {
  type Conversation,
  createRng,
  type DataAccess,
  type Demonstration,
  learningRateAt,
  type Message,
  type Stage,
  sum,
  type Task,
  UserError,
} from '@sparring/core';
import { questionText } from '@sparring/methods';
import { renderPrompt } from '../runtime/prompt';
import type { Runtime } from '../runtime/runtime';
import { averageUpdates } from '../training/companions';
import { adamOf, supervisedUpdates } from '../training/updates';
import type { Coordination, FinishedRound } from './coordination';
import { prefixed, updateMetrics } from './metrics';
import { createRound } from './plan';

type SupervisedStage = Stage & { kind: 'sft' | 'warm_start' };

/** One example for each assistant turn, since templates may rewrite the turns before it. Inline text stays in its turn. */
function turnsOf(role: string, messages: readonly Message[]): Demonstration[] {
  return messages.flatMap((turn, i) => {
    if (turn.role !== 'assistant' || i === 0 || messages[i - 1]?.inline) return [];
    const more: Demonstration['more'] = [];
    for (let j = i + 1; messages[j]?.inline && messages[j + 1]; j += 2)
      more.push({ insert: messages[j]?.content ?? '', reply: messages[j + 1]?.content ?? '' });
    return [{ role, messages: messages.slice(0, i), reply: turn.content, more }];
  });
}

function examplesOf(role: string, row: Conversation | Task): Demonstration[] {
  if ('messages' in row) return turnsOf(role, row.messages);
  const reply = row.solution ?? row.answers[0];
  return reply === undefined
    ? []
    : [{ role, messages: [{ role: 'user', content: questionText(row), images: row.images }], reply }];
}

async function drawExamples(
  run: Coordination,
  stage: SupervisedStage,
  access: DataAccess,
  step: number,
): Promise<Demonstration[]> {
  const { method, spec, settings } = run.parts.runtime;
  const count = stage.batchSize ?? spec.training.batchSize;
  if (stage.kind === 'warm_start')
    return (
      (await method.demonstrations?.({
        ...settings,
        ...access,
        count,
        rng: createRng(run.seed('demonstrations', step)),
      })) ?? []
    );
  const rows = await access.data<Conversation | Task>(stage.data).draw(count);
  return rows.flatMap(({ row }) => examplesOf(stage.role, row));
}

async function tokenise(runtime: Runtime, { role, messages, opening, reply: first, more = [] }: Demonstration) {
  const { model } = runtime.role(role);
  const tokenizer = await runtime.tokenizer(model);
  const { tokens: prompt, images } = await renderPrompt(runtime, model, { messages, opening });
  // Replies stand at the even positions, and inserted text between them.
  const pieces = [
    tokenizer.encodeReply(first, opening ?? ''),
    ...more.flatMap(({ insert, reply }) => [
      tokenizer.renderSequel([{ role: 'user', content: insert, inline: true }]).tokens,
      tokenizer.encodeReply(reply),
    ]),
  ];
  const reply = [...pieces.flat(), tokenizer.learnableEnd];
  const mask = [...pieces.flatMap((piece, i) => piece.map(() => 1 - (i % 2))), 1];
  const fits = prompt.length + reply.length <= (runtime.model(model).contextLength ?? Infinity);
  return { model, prompt, images, reply, mask, fits };
}

export async function supervisedStep(run: Coordination, stage: SupervisedStage): Promise<FinishedRound> {
  const { runtime, trainer, sources } = run.parts;
  const { training } = runtime.spec;
  const step = run.progress.steps.sft + 1;
  const cursors = { ...run.progress.cursors };
  const drawn = await drawExamples(run, stage, sources.access(cursors), step);
  const trainable = drawn.filter(({ role }) => trainer.names.includes(runtime.roles[role]?.model ?? ''));
  const all = await Promise.all(trainable.map((example) => tokenise(runtime, example)));
  const examples = all.filter(({ fits }) => fits);
  if (examples.length === 0) {
    throw new UserError(
      all.length > 0
        ? "Every example of this step is longer than the model's context. Use shorter data, or a model with a longer context."
        : 'This step has nothing to train on. Use data with assistant turns, solutions or answers.',
    );
  }

  const peak = stage.learningRate ?? training.learningRate;
  const learningRate =
    stage.kind === 'warm_start'
      ? peak
      : learningRateAt({ ...training, ...stage.schedule, learningRate: peak }, run.progress.stageStep, stage.steps);
  const ofModels = supervisedUpdates(examples, adamOf(training, learningRate));
  const updates = [...ofModels, ...averageUpdates(runtime, ofModels)];
  await run.report(`Training on ${examples.length} examples`);
  const results = await trainer.apply(updates);
  const tokens = sum(examples.map(({ prompt, reply }) => prompt.length + reply.length));
  const metrics = prefixed('sft', {
    ...updateMetrics(results, learningRate),
    too_long: 1 - examples.length / all.length,
  });
  await run.parts.lease.fenced((queries) => createRound(queries, run, { kind: 'sft', stage, step }, cursors));
  return { step, metrics, updates, cursors, tokens };
}
