import {
  createRng,
  type GenerateRequest,
  policyLoss,
  range,
  scoreEpisode,
  totalReward,
  trainingSchema,
} from '@sparring/core';
import { describe, expect, it } from 'vitest';
import { fakeContext, fakeData } from '../../shared/testing/fake-context';
import { evoenv } from '.';
import { admit, funnelOf } from './admission';
import { agreementByRule } from './audit';
import type { Candidate, GeneratorEpisode } from './candidate';
import { type EvoEnvConfig, evoenvConfig, variants } from './config';
import { batchSimilarity, nearest, nextMeanSimilarity, noveltyWeight, pack, similarity } from './novelty';
import type { Verdict } from './parse';
import { poolOf, rotate } from './pool';
import { isRejected } from './review';
import { difficultyReward } from './rewards';
import type { Environment, EvoEnvState } from './state';
import { prototypesOf, tagsOf } from './tags';

const config = evoenvConfig.parse({});
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 3));
const axis = (at: number) => range(8).map((i) => Number(i === at));
const reviews = (...verdicts: Verdict[]) => verdicts.map((verdict) => ({ verdict }));

function environment(id: string, isSeed: boolean, epochs: number): Environment {
  const vectors = { prompt: '', code: '' };
  const history = range(epochs).map((step): [number, number] => [step, 0.5]);
  return {
    id,
    isSeed,
    history,
    vectors,
    source: id,
    hash: id,
    template: id,
    step: 0,
    parents: [],
    passRate: null,
    verdicts: [],
    tags: [],
    status: 'active',
  };
}

// A mean similarity of 0.55 gives a novelty weight of 3.5.
const state: EvoEnvState = {
  environments: [environment('a', true, 0), environment('b', true, 0)],
  steps: 0,
  meanSimilarity: 0.55,
  nextSeed: 1000,
  embedder: { lexical: false, size: 8 },
  funnel: funnelOf([], 0, config),
  calibrations: range(9).map(() => 0),
  audit: [],
};
const step = { config, state, step: 1, stage: { kind: 'rl', name: 'rl', steps: 1 } as const };

const WORKED: [level: number, passRate?: number, sim?: number][] = [
  [0],
  [1],
  [2, undefined, 0.4],
  [4, undefined, 0.6],
  [5, 0.25, 0.7],
  [5, 1, 0.5],
  [5, 0.375, 0.85],
  [5, 0.5, 0.55],
];

async function worked(changes: Partial<EvoEnvConfig> = {}, edit: (i: number) => Partial<Candidate> = () => ({})) {
  const ctx = fakeContext(evoenv, { config: changes, state, reply: () => 'code' });
  await ctx.generateGroup({
    ...({ id: 'g', role: 'generator', messages: [] } as unknown as GenerateRequest),
    count: 8,
  });
  const candidates = WORKED.map(
    ([level, passRate, cosine], i): Candidate => ({
      generation: `g/${i}`,
      source: `source ${i}`,
      validation: { level, samples: [], probes: [], description: { template: 't', body: 'b' } },
      passRate,
      reviews: reviews('correct'),
      ...(cosine !== undefined && {
        neighbours: { prompt: { id: 'a', cosine }, code: { id: 'a', cosine } },
        vectors: { prompt: pack(axis(i)), code: pack(axis(i)) },
      }),
      ...edit(i),
    }),
  );
  const problem = { game: 'generator', key: 'k', title: 't', input: { examples: ['a'], calibration: [] } };
  return scoreEpisode(
    evoenv,
    { index: 0, problem, events: ctx.events, outcome: { candidates } },
    ctx,
  ) as GeneratorEpisode;
}
const totals = ({ rewards }: GeneratorEpisode) => range(8).map((i) => totalReward(rewards, `g/${i}`));
const admitted = (episode: GeneratorEpisode) => admit([episode], [], 1, config).map(({ source }) => source);

describe('formulas', () => {
  it('pays most near the target pass rate', () => {
    expect(range(9).map((passes) => difficultyReward(passes / 8, config))).toEqual(
      near([0, 0.6819, 0.9692, 0.9321, 0.6065, 0.2671, 0.0796, 0.016, 0]),
    );
  });

  it('raises the novelty weight as batches grow alike', () => {
    expect([0.3, 0.45, 0.55, 0.6, 0.9].map((s) => noveltyWeight(s, config))).toEqual(near([2, 2, 3.5, 4.25, 5]));
    const next = nextMeanSimilarity(0.5, 0.8, config);
    expect([next, noveltyWeight(next, config)]).toEqual(near([0.53, 3.2]));
  });

  it('takes the nearest in each view', () => {
    const cache = [
      { id: 'x', vectors: { prompt: [1, 0, 0], code: [0, 0, 1] } },
      { id: 'y', vectors: { prompt: [0, 1, 0], code: [1, 0, 0] } },
    ];
    const found = nearest({ prompt: [3, 4, 0], code: [1, 2, 2] }, cache);
    expect([found.prompt.id, found.code.id]).toEqual(['y', 'x']);
    expect([found.prompt.cosine, found.code.cosine, similarity(found, config)]).toEqual(near([0.8, 0.6667, 0.7333]));
  });

  it('measures a batch by each nearest sibling, and skips a batch of one', () => {
    const at = (prompt: number, code: number) => ({ prompt: axis(prompt), code: axis(code) });
    expect(batchSimilarity([at(0, 0), at(0, 0), at(0, 1), at(2, 2)], config)).toBeCloseTo((1 + 1 + 0.5 + 0) / 4);
    expect(nextMeanSimilarity(0.5, batchSimilarity([at(0, 0)], config), config)).toBe(0.5);
  });

  it('clips the token loss on both sides and from above', () => {
    const { loss } = trainingSchema(evoenv.training).parse({});
    const lossAt = (ratio: number, advantage: number) =>
      policyLoss(loss, { logprobs: [Math.log(ratio)], samplerLogprobs: [0], advantages: [advantage], weights: [1] })
        .loss;
    expect([lossAt(1.5, 1), lossAt(0.5, -1), lossAt(5, -1), lossAt(1.1, 1)]).toEqual(near([-1.28, 0.8, 3, -1.1]));
  });
});

describe('a worked group', () => {
  it('has the expected rewards, advantages and admissions', async () => {
    const episode = await worked();
    expect(totals(episode)).toEqual(near([-1, -0.5, 1.85, 1.4, 2.0192, 1.75, 1.4571, 2.1815]));
    expect(evoenv.credit([episode], step).map(({ advantage }) => advantage)).toEqual(
      near([-0.5338, -0.4093, 0.1755, 0.0635, 0.2176, 0.1506, 0.0777, 0.258]),
    );
    expect(admitted(episode)).toEqual(['source 7', 'source 4']);
  });

  it('pays the same whatever the reviews say', async () => {
    const rejected = await worked({}, () => ({ reviews: reviews('has_bugs') }));
    expect(rejected.rewards).toEqual((await worked()).rewards);
    expect(admitted(rejected)).toEqual([]);
  });

  it('admits only the better of two that are alike', async () => {
    expect(admitted(await worked({}, () => ({ vectors: { prompt: pack(axis(0)), code: pack(axis(0)) } })))).toEqual([
      'source 7',
    ]);
  });

  it('drops one term in each ablation', async () => {
    expect(totals(await worked({ qualityReward: false }))).toEqual(near([0, 0, 2.1, 1.4, 1.05, 1.75, 0.525, 1.575]));
    expect(totals(await worked({ diversityReward: false }))).toEqual(
      near([-1, -0.5, -0.25, 0, 0.9692, 0, 0.9321, 0.6065]),
    );
    expect(totals(await worked({ noveltyMinLevel: 5 })).slice(2, 5)).toEqual(near([-0.25, 0, 2.0192]));
  });

  it('leaves a candidate that met an outage out of the baseline and the pool', async () => {
    const episode = await worked({}, (i) => (i === 7 ? { outage: 'down' } : {}));
    expect(totals(episode)[7]).toBeNull();
    const credits = evoenv.credit([episode], step);
    expect(credits).toHaveLength(7);
    expect(credits[0]?.baseline).toBeCloseTo(6.9763 / 7, 3);
    expect(admitted(episode)).toEqual(['source 4']);
  });

  it('normalises each solver group by itself, unweighted', () => {
    const groups = [
      [1, 0, 0.5, 0],
      [1, 1],
    ].map((scores, g) => ({ answers: scores.map((score, i) => ({ generation: `${g}/${i}`, score, status: 'ok' })) }));
    const events = groups.flatMap(({ answers }) => answers.map(({ generation }) => ({ id: generation })));
    const episode = scoreEpisode(
      evoenv,
      { index: 0, problem: { game: 'solver' }, events, outcome: { groups } } as any,
      step,
    );
    expect(evoenv.credit([episode], step).map(({ advantage }) => advantage)).toEqual(
      near([1.3056, -0.7833, 0.2611, -0.7833, 0, 0]),
    );
  });
});

describe('the pool', () => {
  const many = (count: number, isSeed: boolean, epochs: number) =>
    range(count).map((i) => environment(`${isSeed ? 'seed' : 'made'}${i}`, isSeed, epochs));
  const retired = (pool: Environment[]) =>
    rotate(pool, 10, config)
      .filter(({ status }) => status === 'retired')
      .map(({ id }) => id);

  it('retires seeds only down to their floor', () => {
    expect(retired([...many(10, true, 5), ...many(30, false, 0)])).toEqual(['seed0', 'seed1']);
  });

  it('retires generated environments first, and is never emptied', () => {
    expect(poolOf(rotate([...many(2, true, 5), ...many(30, false, 5)], 10, config)).map(({ id }) => id)).toEqual([
      'seed1',
    ]);
    expect(retired(many(3, false, 4))).toEqual([]);
  });

  it('gives the solver only active environments and unused seeds, and shows retired ones as examples', async () => {
    const others = (['retired', 'quarantined'] as const).map((status) => ({
      ...environment(status, false, 5),
      status,
    }));
    const planFrom = (from: EvoEnvState, settings = config): Promise<any[]> =>
      evoenv.plan({ ...step, ...fakeData({}), config: settings, state: from, batchSize: 64, rng: createRng(1) });
    const before = { ...state, environments: [...state.environments, ...others] };
    const problems = [
      ...(await planFrom(before)),
      ...(await planFrom(evoenv.advance!([], { ...step, state: before }))),
    ];
    expect(new Set(problems.flatMap(({ input }) => input.environment ?? []))).toEqual(new Set(['a', 'b']));
    expect(new Set(problems.flatMap(({ input }) => input.examples ?? []))).toEqual(new Set(['a', 'b', 'retired']));
    expect(
      new Set(problems.flatMap(({ input }) => input.draws ?? input.calibration).map(({ seed }) => seed)).size,
    ).toBe(2 * (64 + 16 * 8));
    expect((await planFrom(state, { ...config, synthesis: false })).map(({ game }) => game)).toEqual([
      'solver',
      'solver',
    ]);
  });

  it('keeps a fixed pool whole', () => {
    const spent = { ...state, steps: 9, environments: many(4, true, 9) };
    const sizeAfter = (synthesis: boolean) =>
      poolOf(evoenv.advance!([], { ...step, state: spent, config: { ...config, synthesis } }).environments).length;
    expect([sizeAfter(true), sizeAfter(false)]).toEqual([1, 4]);
  });

  it('founds a prototype only below the overlap', () => {
    expect(tagsOf({ template: 'Find the shortest path in this graph.', body: 'x = sorted(y)' })).toEqual([
      'graphs',
      'optimisation',
      'paths',
    ]);
    const found = prototypesOf(
      [['a'], ['a', 'b'], ['a', 'b', 'c'], ['b', 'c']].map((tags) => ({ tags })),
      0.5,
    );
    expect(found.map(({ members }) => members.length)).toEqual([2, 2]);
  });
});

describe('review', () => {
  it('counts a missing verdict as a rejection under each rule', () => {
    const cases = [
      reviews('correct', 'correct', 'correct'),
      reviews('correct', 'missing', 'correct'),
      reviews('has_bugs', 'missing', 'correct'),
      reviews('has_bugs', 'missing', 'has_bugs'),
    ];
    expect(cases.map((list) => isRejected(list, 'any_reject'))).toEqual([false, true, true, true]);
    expect(cases.map((list) => isRejected(list, 'majority'))).toEqual([false, false, true, true]);
    expect(cases.map((list) => isRejected(list, 'all_reject'))).toEqual([false, false, false, true]);
  });

  it('audits every rule from the same reviews', () => {
    const figures = agreementByRule([
      { correct: false, verdicts: ['correct', 'has_bugs', 'has_bugs'] },
      { correct: false, verdicts: ['has_bugs', 'has_bugs', 'has_bugs'] },
      { correct: true, verdicts: ['has_bugs', 'correct', 'correct'] },
    ]);
    expect(Object.fromEntries(figures)).toMatchObject({
      any_reject: { precision: 2 / 3, recall: 1, f1: 0.8 },
      majority: { accuracy: 1 },
      all_reject: { precision: 1, recall: 0.5 },
      single: { precision: 0.5, recall: 0.5 },
    });
  });
});

describe('config', () => {
  it('accepts every variant', () => {
    for (const { set } of variants) {
      const changes = Object.fromEntries(
        Object.entries(set).map(([path, value]) => [path.replace('config.', ''), value]),
      );
      expect(evoenvConfig.parse(changes)).not.toEqual(config);
    }
  });

  it('refuses an empty pool and a ramp of no width', () => {
    expect(evoenvConfig.safeParse({ builtInSeeds: false }).error?.message).toContain('The pool would be empty');
    expect(evoenvConfig.safeParse({ similarityLow: 0.65 }).error?.message).toContain('above similarityLow');
  });
});
