import {
  type Context,
  createRng,
  type DataAccess,
  type DataSource,
  type DatasetKind,
  type EpisodeEvent,
  type GenerateRequest,
  type Generation,
  gameOf,
  inTreeOrder,
  type Method,
  type Problem,
  promptFiller,
  type Row,
  range,
  readThoughts,
  type ScoredEpisode,
  scoreEpisode,
} from '@sparring/core';

export type FakeReply = string | { text: string; stop: 'stop' | 'length' };

export interface FakeOptions<Config, State>
  extends Partial<Pick<Context, 'judge' | 'embed' | 'tool' | 'rubric' | 'logprobs' | 'pass'>> {
  config?: Partial<Config>;
  state?: State;
  /** What follows the opening. `id` is the generation's own. */
  reply?(request: GenerateRequest): FakeReply;
}

/** One token per character, then an end-of-turn token. */
function fakeGeneration(request: GenerateRequest, reply: FakeReply): Generation {
  const { text, stop } = typeof reply === 'string' ? { text: reply, stop: 'stop' as const } : reply;
  const { id, parent, role, agent, maxTokens, continues, opening = '' } = request;
  const earlier = continues ? [...continues.messages, { role: 'assistant' as const, content: continues.text }] : [];
  const messages = [...earlier, ...request.messages];
  const tokens = range(text.length + (stop === 'stop' ? 1 : 0));
  const promptText = `${messages.map((message) => message.content).join('\n')}\n${opening}`;
  return {
    kind: 'generation',
    id,
    parent,
    role,
    agent,
    continues: continues?.id,
    messages,
    maxTokens,
    promptText,
    tokens,
    stop,
    model: 'policy',
    version: 0,
    promptTokens: [0],
    text: opening + text,
    reading: readThoughts(opening + text, { inThought: continues?.reading?.unfinished }),
    logprobs: tokens.map(() => -1),
    offsets: tokens.map((t) => opening.length + t),
    usage: { prompt: promptText.length, sampled: tokens.length },
  };
}

/** A context with no model behind it, for unit tests of a method. */
export function fakeContext<Config, State>(
  method: Method<Config, State>,
  options: FakeOptions<Config, State> = {},
): Context<Config, State> & { events: EpisodeEvent[] } {
  const events: EpisodeEvent[] = [];
  const missing = (name: string) => () => {
    throw new Error(`This test gave no ${name}.`);
  };
  const generate = async (request: GenerateRequest) => {
    if (events.some((event) => event.id === request.id)) throw new Error(`Two events have the id "${request.id}".`);
    const generation = fakeGeneration(request, (options.reply ?? missing('reply'))(request));
    events.push(generation);
    return generation;
  };
  return {
    events,
    config: method.config.parse(options.config ?? {}),
    state: (options.state ?? null) as State,
    rng: createRng('test'),
    rubric: options.rubric,
    prompt: promptFiller(method.prompts),
    generate,
    generateGroup: ({ count, first = 0, ...request }) =>
      Promise.all(range(count).map((i) => generate({ ...request, id: `${request.id}/${first + i}` }))),
    logprobs: options.logprobs ?? missing('logprobs'),
    pass: options.pass ?? missing('pass'),
    countTokens: async (_, text) => text.length,
    contextLength: () => Infinity,
    judge: options.judge ?? missing('judge'),
    embed: options.embed ?? missing('embed'),
    tool: options.tool ?? missing('tool'),
    segments: async (_, text, size) =>
      range(Math.max(1, Math.ceil(text.length / size))).map((i) => text.slice(i * size, (i + 1) * size)),
  };
}

/** Plays and scores one problem, through JSON as storage would. */
export async function playFake<Config, State>(
  method: Method<Config, State>,
  problem: Problem,
  options: FakeOptions<Config, State> & { index?: number } = {},
): Promise<ScoredEpisode> {
  const ctx = fakeContext(method, options);
  const outcome = await gameOf(method, problem.game).play(ctx, problem.input);
  const episode = JSON.parse(
    JSON.stringify({ index: options.index ?? 0, problem, events: inTreeOrder(ctx.events), outcome }),
  );
  return scoreEpisode(method, episode, ctx);
}

/** Datasets in memory, drawn in order. */
export function fakeData(datasets: Record<string, { kind: DatasetKind; rows: Row[] }>): DataAccess {
  const cursors: Record<string, number> = {};
  return {
    hasData: (name) => name in datasets,
    data<R extends Row>(name: string): DataSource<R> {
      const dataset = datasets[name];
      if (!dataset) throw new Error(`This test gave no dataset "${name}".`);
      const size = dataset.rows.length;
      const rows = async (indexes: readonly number[]) =>
        indexes.map((i) => ({ key: `${name}:${i}`, row: dataset.rows[i] as R }));
      const draw = (count: number) => {
        const start = cursors[name] ?? 0;
        cursors[name] = start + count;
        return rows(range(count).map((i) => (start + i) % size));
      };
      return { kind: dataset.kind, size, rows, draw };
    },
  };
}

export const cutOff = (text: string): FakeReply => ({ text, stop: 'length' });
