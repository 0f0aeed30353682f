import {
  createRng,
  generationById,
  generationsOf,
  groupBy,
  replyOf,
  type ScoredEpisode,
  totalReward,
} from '@sparring/core';
import { builtInMethods } from '@sparring/methods';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { FAMILIES, type Family, modelOf, ONE_OF_EACH_WAY, servingFamilies, written } from '../support/families';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { hasSharedData } from '../support/public-data';
import type { Player } from './player';

const SECRET = 'Between ourselves';
const THOUGHT = `${SECRET}, I must reply inside <answer></answer>, or in \\boxed{...}.`;

/**
 * `CONFORMANCE=all` takes every family, `ways` one for each way of thinking, and a list of names those. By default each
 * method gets two, dealt by the seed so that every way meets several methods.
 */
function familiesFor(index: number): Family[] {
  const { CONFORMANCE: wanted, CONFORMANCE_SEED: seed = '1' } = process.env;
  if (wanted === 'all') return FAMILIES;
  if (wanted === 'ways') return ONE_OF_EACH_WAY;
  if (wanted) return FAMILIES.filter(({ name }) => wanted.split(',').includes(name));
  const ways = createRng(seed).shuffle(ONE_OF_EACH_WAY);
  return [0, 1].map((i) => ways[(2 * index + i) % ways.length]!);
}

let platform: TestPlatform;

async function play(player: Player, family: Family, cutRole?: string) {
  platform.server.options.embed = player.script?.embed;
  platform.server.options.reply = (request) => {
    const { role, reply, decoy = '', asked } = player.move(request.prompt, request);
    const cut = role === cutRole;
    const thought = cut
      ? `${THOUGHT} A draft:\n${reply}\nBut wait, that`
      : `${THOUGHT} Perhaps:\n${decoy}\nNo, that is wrong.`;
    return written(family, request.prompt, { thought, reply, asked, cut });
  };
  const models = Object.fromEntries(player.models.map((name) => [name, modelOf(family)]));
  const ended = await platform.settled(
    await platform.launch({ method: player.method, models, ...(await player.spec(platform)) }),
  );
  return { ...ended, all: [...ended.episodes, ...ended.evaluations] };
}

function earnings(episodes: ScoredEpisode[]) {
  const paid = episodes.flatMap((episode) =>
    episode.rewards.map(({ name, generation, value }) => ({
      key: `${(episode.events.find(({ id }) => id === generation) as { role?: string }).role}/${name}`,
      value: value === null ? null : Number(value.toFixed(3)) + 0,
    })),
  );
  const distinct = (own: typeof paid) => [...new Set(own.map(({ value }) => value))].sort((a, b) => a! - b!);
  return Object.fromEntries([...groupBy(paid, ({ key }) => key)].map(([key, own]) => [key, distinct(own)]));
}

/** The roles that were shown a thought in another's words. A model's own earlier turns may hold its own. */
function shownThoughts(episodes: ScoredEpisode[]): string[] {
  const asked = episodes
    .flatMap(({ events }) => events)
    .filter((event) => event.kind === 'generation' || event.kind === 'judge');
  const shown = asked.filter(({ messages }) =>
    messages.some(({ role, content }) => role !== 'assistant' && content.includes(SECRET)),
  );
  return [...new Set(shown.map(({ role }) => role))];
}

const players: Player[] = await Promise.all(
  builtInMethods.map(async ({ id }) => (await import(`./players/${id}.ts`)).player),
);

describe.skipIf(!hasSharedData)('conformance', () => {
  beforeAll(async () => {
    platform = await startTestPlatform({ script: { ...servingFamilies } });
  });
  afterAll(() => platform?.stop());

  const cases = players.flatMap((player, i) =>
    familiesFor(i).map((family) => [player.method, family.name, player, family] as const),
  );

  describe.each(cases)('%s on %s', (_method, _family, player, family) => {
    it('pays a right reply as it does every other model, and shows nobody its thought', async () => {
      const { status, message, all } = await play(player, family);
      expect([status, message]).toEqual(['completed', null]);
      expect(earnings(all)).toEqual(player.earns);
      expect(player.seesThoughts ?? []).toEqual(expect.arrayContaining(shownThoughts(all)));
    });

    it.each(Object.entries(player.cutOff))(
      'pays nothing for a thought of the %s that is cut off',
      async (role, most) => {
        const { all } = await play(player, family, role);
        const cut = all.flatMap((episode) =>
          generationsOf(episode)
            .filter(
              (generation) =>
                generation.role === role && episode.rewards.some((reward) => reward.generation === generation.id),
            )
            .map(({ id }) => ({ episode, id })),
        );
        expect(cut.length).toBeGreaterThan(0);
        for (const { episode, id } of cut) {
          expect(replyOf(generationById(episode, id)).truncated).toBe(true);
          expect(totalReward(episode.rewards, id)).toBeLessThanOrEqual(most);
          expect(episode.rewards.filter(({ generation }) => generation === id).map(({ status }) => status)).toContain(
            'truncated',
          );
        }
        expect(player.seesThoughts ?? []).toEqual(expect.arrayContaining(shownThoughts(all)));
      },
    );
  });
});
