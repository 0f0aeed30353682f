import { type Context, type Generation, type Method, splitThought, sum } from '@sparring/core';
import type { Searched, SearchRollout } from '../search';
import { type FakeReply, playFake } from './fake-context';

export const AUSTRALIA = { question: 'What is the capital of Australia?', answers: ['Canberra'] };
const HIT = { id: 'a', title: 'Australia', text: 'Its capital is Canberra.', url: '', score: null };

export interface SearchScript {
  /** Of every generation that `others` does not name, in order. The last one repeats. */
  turns: FakeReply[];
  /** By a part of the generation's id. */
  others?: Record<string, FakeReply>;
  judge?: FakeReply | ((asked: string) => FakeReply);
  config?: Record<string, unknown>;
  game?: string;
  input?: Record<string, unknown>;
  /** The model's thinking is switched off. */
  excused?: boolean;
}

function excusing(ctx: Context): Context {
  const excuse = (each: Generation) => Object.assign(each, { reading: { ...each.reading, excused: true } });
  return {
    ...ctx,
    generate: (request) => ctx.generate(request).then(excuse),
    generateGroup: async (request) => (await ctx.generateGroup(request)).map(excuse),
  };
}

/** Plays one rollout of a search method on one question, whose every search finds the answer. */
export async function playScript<Config, State>(given: Method<Config, State>, script: SearchScript) {
  const { turns, others = {}, judge: says = '', config, game = 'rollout', input, excused } = script;
  const method = given as unknown as Method;
  const asked: string[] = [];
  const judge: Context['judge'] = async ({ messages, schema }) => {
    const content = messages.map((message) => message.content).join('\n');
    asked.push(content);
    const said = typeof says === 'function' ? says(content) : says;
    const { visible, unfinished } = splitThought(typeof said === 'string' ? said : said.text);
    const read = schema.safeParse({ text: visible, cut: unfinished || typeof said !== 'string' });
    return read.success ? { ok: true, value: read.data } : { ok: false, error: 'unreadable' };
  };
  const own = method.games[game] as Method['games'][string];
  const play: typeof own.play = (ctx, problem) => own.play(excused ? excusing(ctx) : ctx, problem);
  let turn = 0;
  const episode = (await playFake(
    { ...method, games: { [game]: { ...own, play } } },
    { game, key: 'k', title: '', input: { task: AUSTRALIA, samples: 1, temperature: 1, ...input } },
    {
      config,
      state: { tally: {}, known: {}, fewest: {} },
      judge,
      tool: (() => async () => ({ ok: true, value: { hits: [HIT] } })) as Context['tool'],
      reply: ({ id }) =>
        Object.entries(others).find(([part]) => id.includes(part))?.[1] ??
        turns[Math.min(turn++, turns.length - 1)] ??
        '',
    },
  )) as Searched;
  const rollout = episode.outcome.rollouts?.[0] as SearchRollout;
  return {
    episode,
    rollout,
    asked,
    queries: rollout?.steps.flatMap(({ action }) => (action.kind === 'search' ? action.queries : [])),
    total: Number(sum(episode.rewards.map(({ value, weight }) => (value ?? Number.NaN) * weight)).toFixed(3)),
    paid: episode.rewards.map(({ name, value, status }) => `${name}=${value}:${status}`).join(' '),
  };
}
