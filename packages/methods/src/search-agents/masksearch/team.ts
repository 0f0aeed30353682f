// The authors of seed trajectories.
import { type Context, type Ending, findTags, type Hit, replyOf, type Task, withoutTags } from '@sparring/core';
import {
  endedByItself,
  hitLines,
  holdsGold,
  informationBlock,
  retrieve,
  type SearchStep,
  STOPS,
  turnOf,
} from '../../shared/search';
import type { MasksearchConfig } from './config';
import { askForList, WRITER_CUT_OFF } from './items';
import { itemOf } from './masking';
import { answerTurn, MOST_QUERIES, protocolOf, readAction, searchTurn, taskText } from './protocol';
import { gradeOf, type Rollout } from './rewards';

type Writing = Context<MasksearchConfig>;

function search(ctx: Writing, task: Task, event: { id: string; parent?: string }, queries: string[]) {
  const { role, maxHits, exclude } = protocolOf(ctx, task);
  const { topK, observationTokens: maxTokens } = ctx.config;
  return retrieve(ctx, { ...event, role, queries, topK, maxTokens, maxHits, exclude });
}

function searchStep(generation: string, thought: string, queries: string[], hits: Hit[]): SearchStep {
  return {
    generation,
    text: searchTurn(thought, queries),
    action: { kind: 'search', queries },
    hits,
    observation: informationBlock(hits),
  };
}

const answerStep = (generation: string, thought: string, answer: string): SearchStep => ({
  generation,
  text: answerTurn(thought, answer),
  action: { kind: 'answer', answer },
});

/** Planner, rewriter and observer, flattened into the turns that one agent would have written. */
export async function teamRollout(ctx: Writing, task: Task, id: string): Promise<Rollout> {
  const { teamRounds, temperature, writerTokens: maxTokens } = ctx.config;
  const steps: SearchStep[] = [];
  const thoughts: string[] = [];
  const told = { task: taskText(ctx, task) };
  const ended = (ending: Ending, last: SearchStep, more?: Partial<Rollout>): Rollout => ({
    id,
    steps: [...steps, last],
    ending,
    answer: null,
    ...more,
  });
  for (let round = 0; ; round++) {
    const agent = round === 0 ? 'planner' : 'observer';
    const previous = steps.at(-1);
    const content = ctx.prompt(agent, {
      ...told,
      thoughts: thoughts.join('\n'),
      results: hitLines(previous?.hits ?? []),
    });
    const generation = await ctx.generate({
      id: `${id}/${agent}${round || ''}`,
      parent: previous?.generation,
      role: 'writer',
      agent,
      messages: [{ role: 'user', content, images: task.images }],
      stop: STOPS,
      temperature,
      maxTokens,
    });
    const turn = turnOf(generation, STOPS);
    const { visible, truncated } = replyOf(turn);
    const action = readAction(visible, endedByItself(generation));
    const written = { generation: generation.id, ...turn, action };
    // Not a think block, which chat endpoints take for hidden reasoning and leave out.
    const note = findTags(visible, ['note', 'search', 'answer'], { unclosed: true }).find(({ tag }) => tag === 'note');
    const thought = withoutTags(note?.content ?? '');
    if (action.kind === 'answer')
      return ended('answered', answerStep(generation.id, thought, action.answer), { answer: action.answer });
    if (action.kind !== 'search')
      return truncated ? ended('tool_failed', written, { error: WRITER_CUT_OFF }) : ended('invalid', written);
    if (round === teamRounds) return ended('turn_limit', written);

    const parent = generation.id;
    const asked = ctx.prompt('rewriter', { ...told, search: action.queries.join('\n') });
    const { list, cut } = await askForList(
      ctx,
      { id: `${parent}/rewriter`, parent, role: 'writer', agent: 'rewriter' },
      asked,
      'queries',
    );
    if (!list && cut) return ended('tool_failed', written, { error: WRITER_CUT_OFF });
    const queries = (list ?? [])
      .map((query) => withoutTags(query.trim()))
      .filter(Boolean)
      .slice(0, MOST_QUERIES);
    if (queries.length === 0)
      return ended('invalid', written, { error: 'The rewriter gave no queries that could be read.' });
    const found = await search(ctx, task, { id: `${parent}/search`, parent }, queries);
    if (!found.ok) return ended('tool_failed', written, { error: found.error });
    steps.push(searchStep(parent, thought, queries, found.value));
    thoughts.push(thought);
  }
}

/** Stands in for the team. It knows the reference, and gives it only if one real search shows every fact of it. */
export async function ruleRollout(ctx: Writing, task: Task, id: string): Promise<Rollout> {
  const item = itemOf(task);
  const queries = [item?.title || task.question];
  const found = await search(ctx, task, { id }, queries);
  // There is no generation that a status could be put on, so the whole episode counts as failed.
  if (!found.ok) throw new Error(`The search failed: ${found.error}`);
  const steps = [searchStep(id, 'Look.', queries, found.value)];
  const answer = item
    ? item.blanks.every(({ text }) => holdsGold(found.value, [text])) && task.answers[0]
    : task.answers.find((gold) => holdsGold(found.value, [gold]));
  if (!answer) return { id, steps, ending: 'turn_limit', answer: null };
  const verdict = gradeOf(true, answer, 'Copied from the reference, whose facts the passages hold.');
  return { id, steps: [...steps, answerStep(id, 'Done.', answer)], ending: 'answered', answer, verdict };
}
