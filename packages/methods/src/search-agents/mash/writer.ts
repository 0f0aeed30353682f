// The warm-start builder. Its rollouts follow a plan drawn at random, so they spread the number of searches and
// say nothing about what the policy knows.
import {
  type Context,
  type Conversation,
  episodesOf,
  findTags,
  type Game,
  type Generation,
  type Message,
  range,
  replyOf,
  type ScoredEpisode,
  share,
  type Task,
  UserError,
} from '@sparring/core';
import { shares } from '../../shared/charts';
import {
  conversationOf,
  hasFailed,
  outcomeReward,
  type SearchRollout,
  type SearchStep,
  searchPanels,
  turnOf,
} from '../../shared/search';
import { checkAnswer } from './checker';
import type { MashConfig } from './config';
import { askForHelp, helpTag, helpText } from './help';
import { messagesOf } from './prompts';

export interface WriterInput {
  task: Task;
  /** l */
  searches: number;
}
export interface WriterOutcome {
  rollouts: SearchRollout[];
  /** The policy's own prompt, which the kept rollout is trained under. */
  messages: Message[];
}

export const mostSearches = ({ writerSearches, helpSource, maxTurns }: MashConfig) =>
  Math.min(writerSearches, maxTurns, helpSource === 'oracle' ? 1 : Infinity);

const TAGS = ['think', 'search', 'help', 'answer', 'document', 'helper_answer', 'warning'];
const ANY_TAG = new RegExp(`</?(?:${TAGS.join('|')})>`);

/** A thought may name a tag, as long as it does not use one. */
function beforeTags(text: string, tag: string): string {
  if (tag !== 'think') return text.split(ANY_TAG)[0] ?? '';
  const [thought = ''] = text.split('</think>');
  return thought.slice(0, findTags(thought, TAGS, { unclosed: true })[0]?.span[0]);
}

/** What follows the forced `<tag>`. At the start of a turn a model may drop `<think>`, and think in its own way or not at all. */
function continuationOf(generation: Generation, tag: string): string {
  const { text, offsets } = generation;
  const forced = text.slice(0, offsets[0]);
  if (forced.trimEnd().endsWith(`<${tag}>`)) return text.slice(forced.length);
  return `${replyOf(generation).thought ?? ''}</think>`;
}

/** The contents of the continuations that close their tag and hold no other. If none does, of all, cut at their first tag. */
export function usable<T extends { text: string }>(
  continuations: readonly T[],
  tag: string,
): (T & { content: string })[] {
  const all = continuations.map((each) => {
    const before = beforeTags(each.text, tag);
    const valid = before.trim() !== '' && each.text.startsWith(`</${tag}>`, before.length);
    return { ...each, content: before.trim(), valid };
  });
  return all.some(({ valid }) => valid) ? all.filter(({ valid }) => valid) : all;
}

const CUT_OFF = 'Every sample of the writer was cut off. Raise config.writerTokens.';

async function write(ctx: Context<MashConfig>, { task, searches }: WriterInput, id: string): Promise<SearchRollout> {
  const { writerCandidates: count, writerTokens: maxTokens, temperature, helpSource } = ctx.config;
  const withTool = helpSource === 'oracle' ? 'oracle' : 'writer';
  const messages = messagesOf(ctx, task, searches === 0 ? 'closedBook' : withTool);
  const steps: SearchStep[] = [];
  let [written, parent]: [string, string | undefined] = ['', undefined];

  /** Samples are independent, so the first that is usable is one picked at random. There is none if all were cut off. */
  async function candidates(tag: string) {
    const [opening, stop] = [`${written}<${tag}>`, [`</${tag}>`]];
    const request = { id: `${id}/${steps.length + 1}/${tag}`, parent, role: 'writer', messages, opening, stop };
    const sampled = await ctx.generateGroup({ ...request, count, maxTokens, temperature });
    if (sampled.some(({ promptTokens }) => promptTokens.length === 0))
      throw new UserError(
        'The writer must go on from a forced prefix, which a chat endpoint cannot. Put it on a cluster.',
      );
    const whole = sampled.filter((generation) => !replyOf(generation).truncated);
    const [cut] = whole.length === 0 ? sampled : [];
    if (cut) steps.push({ generation: cut.id, ...turnOf(cut, stop), action: { kind: 'invalid' } });
    return usable(
      whole.map((each) => ({ generation: each.id, text: continuationOf(each, tag) })),
      tag,
    );
  }
  function take(tag: string, { generation, content }: { generation: string; content: string }) {
    const text = `<${tag}>${content}</${tag}>`;
    [written, parent] = [written + text, generation];
    return { generation, content, text };
  }
  async function act(tag: string) {
    const [first] = await candidates(tag);
    return first && take(tag, first);
  }
  const cutOff = (): SearchRollout => ({ id, steps, ending: 'tool_failed', error: CUT_OFF, answer: null });

  while (steps.length < searches) {
    const thought = await act('think');
    const request = thought && (await act(helpTag(ctx.config)));
    if (!thought || !request) return cutOff();
    const { generation, content: query, text } = request;
    const step: SearchStep = { generation, text: thought.text + text, action: { kind: 'search', queries: [query] } };
    steps.push(step);
    const found = await askForHelp(ctx, task, { id: `${generation}/hits`, parent, role: 'writer', query });
    if (!found.ok) return { id, steps, ending: 'tool_failed', error: found.error, answer: null };
    step.hits = found.value;
    step.observation = helpText(found.value, ctx.config);
    written += step.observation;
  }
  const thought = await act('think');
  if (!thought) return cutOff();
  const checked = await Promise.all(
    (await candidates('answer')).map(async (each) => ({
      ...each,
      grade: await checkAnswer(ctx, task, each.content, each.generation),
    })),
  );
  const best =
    checked.find(({ grade }) => grade.correct) ?? checked.find(({ grade }) => grade.score === null) ?? checked[0];
  if (!best) return cutOff();
  const { generation, content: answer, text } = take('answer', best);
  steps.push({ generation, text: thought.text + text, action: { kind: 'answer', answer } });
  return { id, steps, ending: 'answered', answer, grade: best.grade };
}

/** A right rollout, or else the one with the shortest answer. One that could not be checked is never taken for wrong. */
export function keptRollout({ rollouts }: Pick<WriterOutcome, 'rollouts'>): SearchRollout | undefined {
  const checked = rollouts.filter((each) => !hasFailed(each) && each.grade?.score !== null && each.answer);
  const length = ({ answer }: SearchRollout) => answer?.length ?? 0;
  return checked.find(({ grade }) => grade?.correct) ?? checked.sort((a, b) => length(a) - length(b))[0];
}

/** A right answer is replaced by the gold string, which is what exact match will pay for. */
export function writtenRow({ task, searches }: WriterInput, outcome: WriterOutcome): Conversation[] {
  const kept = keptRollout(outcome);
  if (!kept) return [];
  const correct = kept.grade?.correct === true;
  const steps = kept.steps.map((step) =>
    correct && step.action.kind === 'answer'
      ? { ...step, text: `${step.text.slice(0, step.text.lastIndexOf('<answer>'))}<answer>${task.answers[0]}</answer>` }
      : step,
  );
  return [{ messages: conversationOf(outcome.messages, { steps }), meta: { searches, correct } }];
}

export const writeGame: Game<MashConfig, unknown, WriterInput, WriterOutcome> = {
  play: async (ctx, input) => ({
    rollouts: await Promise.all(range(ctx.config.writerTrajectories).map((i) => write(ctx, input, `writer/${i}`))),
    messages: messagesOf(ctx, input.task),
  }),
  score: ({ problem, outcome }) => outcome.rollouts.map((each) => outcomeReward(each, problem.input.task, 'em')),
  metrics(episodes, { config }) {
    const kept = episodes.flatMap(({ outcome }) => keptRollout(outcome) ?? []);
    return {
      'writer/kept_right': share(kept, ({ grade }) => grade?.correct === true),
      ...shares('writer/searches', range(mostSearches(config) + 1), kept, ({ steps }) => steps.length - 1),
    };
  },
  panels(episode) {
    const kept = keptRollout(episode.outcome);
    const why = kept?.grade?.correct
      ? 'It is right, and gets the gold answer.'
      : 'None is right, and its answer is the shortest.';
    const items = [
      { label: 'Searches in the plan', value: episode.problem.input.searches },
      { label: 'Kept', value: kept ? `${kept.id}. ${why}` : 'None has an answer that could be checked.' },
    ];
    return [...searchPanels(episode), { kind: 'facts', title: 'For fine-tuning', items }];
  },
};

export const writtenIn = (episodes: ScoredEpisode[]) => episodesOf<WriterInput, WriterOutcome>(episodes, 'write');
