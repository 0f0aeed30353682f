import type { Context, Hit, Method, ScoredEpisode } from '@sparring/core';
import { type FakeOptions, type FakeReply, playFake } from './fake-context';

export const VARN: Hit = {
  id: '1',
  title: 'Varn',
  text: "Varn is a town on the Elbe. Its mayor is Ilse Roth , who took office in 2019 and is 54. She is the town's first woman mayor.",
  url: 'corpus://1',
  score: 1,
};

export const thinking = (reply: string, thought = 'Okay.') => `<think>\n${thought}\n</think>\n\n${reply}`;

/** One call, as we ask for it and in the own syntax of each family of models. */
export function callsTo(name: string, given: Record<string, unknown>) {
  const json = JSON.stringify(given);
  const each = (write: (key: string, value: string) => string) =>
    Object.entries(given)
      .map(([key, value]) => write(key, typeof value === 'string' ? value : JSON.stringify(value)))
      .join('\n');
  return {
    ours: `<tool_call>\n{"name": "${name}", "arguments": ${json}}\n</tool_call>`,
    qwen: `<tool_call>\n<function=${name}>\n${each((key, value) => `<parameter=${key}>\n${value}\n</parameter>`)}\n</function>\n</tool_call>`,
    glm: `<tool_call>${name}\n${each((key, value) => `<arg_key>${key}</arg_key>\n<arg_value>${value}</arg_value>`)}\n</tool_call>`,
    harmony: `<|start|>assistant<|channel|>commentary to=functions.${name} <|constrain|>json<|message|>${json}`,
  };
}
export const SYNTAXES = ['ours', 'qwen', 'glm', 'harmony'] as const;

/** Plays a game in which the first role to speak writes these turns, and every search finds `VARN`. */
export function playTurnsOf<Config, State>(
  method: Method<Config, State>,
  problem: { game: string; input: unknown },
  turns: readonly FakeReply[],
  { reply: others, ...options }: FakeOptions<Config, State> = {},
  // biome-ignore lint/suspicious/noExplicitAny: each test knows its own game's input and outcome.
): Promise<ScoredEpisode<any, any>> {
  const tool = (() => async () => ({ ok: true, value: { ...VARN, ok: true, hits: [VARN] } })) as Context['tool'];
  const reply: FakeOptions<Config, State>['reply'] = (request) => {
    const own = /^[a-z]+\/0(?:\/(\d+))?$/.exec(request.id);
    return own ? (turns[Number(own[1] ?? 1) - 1] ?? '') : (others?.(request) ?? '');
  };
  return playFake(method, { key: 'k', title: '', ...problem }, { tool, reply, ...options });
}

/** An episode as the first release stored it, whose turns were text alone. */
export function asReleased<T>(episode: T): T {
  const { outcome, ...rest } = episode as { outcome: unknown };
  const without = (value: unknown, keys: string[]) =>
    JSON.parse(JSON.stringify(value, (key, each) => (keys.includes(key) ? undefined : each)));
  return { ...without(rest, ['reading']), outcome: without(outcome, ['reading', 'stop', 'repaired', 'continued']) };
}
