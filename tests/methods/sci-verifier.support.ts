import { gameOf, range } from '@sparring/core';
import { readRows } from '@sparring/db';
import { builtInMethods } from '@sparring/methods';
import { scriptedText, type UpdateRecord } from '@sparring/models/scripted';
import { expect } from 'vitest';
import type { TestPlatform } from '../support/platform';

type Result = Awaited<ReturnType<TestPlatform['run']>>;

/** For each sequence of an update, the text that is not masked, and its distinct advantages or weights in order. */
export function trainedText({ passes }: UpdateRecord) {
  return passes
    .flatMap(({ data }) => data)
    .map(({ tokens, advantages, weights }) => {
      const values = advantages ?? weights ?? [];
      return {
        text: scriptedText(tokens.slice(1).filter((_, t) => values[t])),
        values: [...new Set(values.filter(Boolean))],
      };
    });
}

export async function builtRows({ db }: TestPlatform, runId: string, name: string): Promise<any[]> {
  const { id, size } = await db.prisma.dataset.findFirstOrThrow({ where: { name: `${runId}/${name}` } });
  return readRows(db, id, range(size));
}

/** The run has an overview, and each of its episodes has panels. */
export async function expectShown({ api }: TestPlatform, { id, run, episodes, evaluations, state }: Result) {
  const method = builtInMethods.find((each) => each.id === run.method)!;
  const view = { config: (run.spec as any).config, state };
  for (const episode of [...episodes, ...evaluations].filter(({ problem }) => problem.game !== 'mix'))
    expect(gameOf(method, episode.problem.game).panels?.(episode, view).length).toBeGreaterThan(1);
  expect((await api.runs.overview.query({ id })).length).toBeGreaterThan(0);
}
