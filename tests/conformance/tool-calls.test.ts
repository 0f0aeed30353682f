import { findToolCalls, generationById, generationsOf } from '@sparring/core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { callsTo } from '../../packages/methods/src/shared/testing/turns';
import { familyOf, modelOf, servingFamilies, written } from '../support/families';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { hasSharedData } from '../support/public-data';
import type { Player } from './player';
import { player as deeprubric } from './players/deeprubric';
import { player as evalact } from './players/evalact';
import { player as eveAgent } from './players/eve-agent';
import { player as piPlay } from './players/pi-play';
import { player as simplesearchVl } from './players/simplesearch-vl';
import { call, RIGHT } from './tool-players';

const SYNTAXES = { 'gpt-oss': 'harmony', 'qwen3.5': 'qwen', 'glm4.5': 'glm' } as const;
type Name = keyof typeof SYNTAXES;

let platform: TestPlatform;

/** Plays a method with every call in the family's own syntax. */
async function play(player: Player, name: Name) {
  const family = familyOf(name);
  platform.server.options.reply = (request) => {
    const { reply, asked } = player.move(request.prompt, request);
    const meant = findToolCalls(reply)[0]?.call;
    const own = meant ? callsTo(meant.name, meant.arguments)[SYNTAXES[name]] : reply;
    if (meant && name === 'gpt-oss') return `<|channel|>analysis<|message|>A tool will tell.<|end|>${own}<|call|>`;
    return written(family, request.prompt, { thought: 'So.', reply: own, asked });
  };
  const models = Object.fromEntries(player.models.map((model) => [model, modelOf(family)]));
  return (await platform.run({ method: player.method, models, ...(await player.spec(platform)) })).episodes;
}

describe.skipIf(!hasSharedData)("calls in a model's own syntax", () => {
  beforeAll(async () => {
    platform = await startTestPlatform({ script: { ...servingFamilies } });
  });
  afterAll(() => platform?.stop());

  const cases: (readonly [string, Name, Player])[] = [
    ...[evalact, deeprubric, simplesearchVl, piPlay, eveAgent].map((each) => [each.method, 'gpt-oss', each] as const),
    ['evalact', 'qwen3.5', evalact],
    ['pi-play', 'glm4.5', piPlay],
  ];

  it.each(cases)('run in %s on %s, and earn what ours do', async (_method, name, player) => {
    const episodes = await play(player, name);
    const paid = episodes
      .filter(({ problem }) => problem.game !== 'tree')
      .flatMap((episode) =>
        episode.rewards.map(
          ({ generation, name, value }) => `${generationById(episode, generation).role}/${name} ${value?.toFixed(3)}`,
        ),
      );
    const owed = Object.entries(player.earns).flatMap(([key, all]) => all.map((each) => `${key} ${each.toFixed(3)}`));
    expect(new Set(paid)).toEqual(new Set(owed));
    if (name !== 'gpt-oss') return;

    const sequels = episodes.flatMap((episode) =>
      generationsOf(episode).flatMap((next) =>
        next.continues ? [[generationById(episode, next.continues), next]] : [],
      ),
    );
    expect(sequels.length).toBeGreaterThan(0);
    for (const [caller, next] of sequels) {
      const sampled = [...caller.promptTokens, ...caller.tokens];
      expect(next.promptTokens.slice(0, sampled.length)).toEqual(sampled);
      const tool = findToolCalls(caller.text)[0].call?.name;
      const header = `<|call|><|start|>functions.${tool} to=assistant<|channel|>commentary<|message|>`;
      const answer = next.promptText.slice(caller.promptText.length + caller.text.length);
      expect(answer.slice(0, header.length)).toBe(header);
      expect(answer).toMatch(/<\/tool_response>\n?<\|end\|><\|start\|>assistant$/);
    }
  });

  it('takes an EvalAct teacher from an endpoint that refuses `stop`, and shows it its own calls closed', async () => {
    const turns = [call('search', { query: 'mayor' }), call('evaluate', { evaluation: 'Fine.', score: 9 }), RIGHT];
    platform.server.options.chat = ({ messages }) => ({
      reasoning: 'So.',
      text: `${turns[(messages.length - 1) / 2]}\n<tool_response>Made up.</tool_response>`,
    });
    const refusal = { error: { message: "Unsupported parameter: 'stop' is not supported with this model." } };
    platform.server.options.intercept = ({ body }: any) =>
      body?.messages && body.stop ? { status: 400, body: refusal } : undefined;
    const spec: any = await evalact.spec(platform);
    const models = { policy: {}, teacher: { cluster: 'chat', name: 'starter' } };
    const { episodes } = await platform.run({
      ...spec,
      method: 'evalact',
      models,
      config: { ...spec.config, rl: false },
    });
    expect(episodes[0].rewards).toMatchObject([{ value: 1 }]);
    expect(platform.server.chats.at(-1)?.messages[1].content).toBe(`<think>So.</think>${turns[0]}`);
  });
});
