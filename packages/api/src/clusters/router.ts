import { LOCAL_CLUSTER, messageOf, UserError } from '@sparring/core';
import { type Cluster, notify, Prisma, seal, topics } from '@sparring/db';
import {
  CLUSTER_KINDS,
  type ClusterKind,
  clusterReport,
  findCluster,
  probeRetriever,
  startClusterTest,
  testSandbox,
} from '@sparring/engine';
import { describeTraits, PROFILE_IDS, PROFILES, traitsOf } from '@sparring/models';
import { z } from 'zod';
import { id, label, webAddress } from '../fields';
import { admin, router, viewer } from '../request/trpc';

const CHECK_PATIENCE_MS = 3000;
const byName = z.object({ name: id });

const address = webAddress
  .refine(
    (url) => !/^[^/]*\/\/[^/]*@|[?#]/.test(url),
    'Leave out credentials and query strings; the key has a field of its own',
  )
  .overwrite((url) => url.replace(/\/+$/, ''));

const settings = z.object({
  name: z.string().regex(/^[A-Za-z0-9][\w.-]{0,63}$/, 'Use letters, digits, "_", "." and "-"'),
  kind: z.enum(CLUSTER_KINDS),
  url: address,
  profile: z.enum(PROFILE_IDS).optional(),
  /** Absent keeps the stored key; empty removes it. */
  apiKey: z
    .string()
    .trim()
    .max(4000)
    .regex(/^[\x21-\x7e]*$/, 'A key has no spaces or special characters')
    .optional(),
  tokenizer: label(1000).nullish(),
  maxRuns: z.int().min(1).max(1000).optional(),
  concurrency: z.int().min(1).max(100_000).optional(),
  requestsPerMinute: z.int32().min(1).nullish(),
});

function summary(row: Cluster) {
  const { sealedKey, testingUntil: _lease, ...cluster } = row;
  return {
    ...cluster,
    ...clusterReport(row),
    kind: cluster.kind as ClusterKind,
    hasKey: sealedKey !== null,
    embedded: cluster.name === LOCAL_CLUSTER,
  };
}

export const clustersRouter = router({
  list: viewer.query(async ({ ctx }) =>
    (await ctx.services.db.prisma.cluster.findMany({ orderBy: { createdAt: 'asc' } })).map(summary),
  ),

  profiles: viewer.query(() =>
    PROFILE_IDS.map((id) => ({ id, title: PROFILES[id].title, handling: describeTraits(traitsOf(id)) })),
  ),

  /** Returns at once. `list` shows the test's progress, and then its result. */
  test: admin
    .input(byName.extend({ model: label(1000).optional() }))
    .mutation(({ ctx, input }) => startClusterTest(ctx.services, input.name, input.model)),

  /** Runs a program in this server's sandbox. */
  testSandbox: admin.mutation(({ ctx }) => testSandbox(ctx.services)),

  /** Asks the server what it serves. */
  models: viewer.input(byName).query(async ({ ctx, input }): Promise<{ models: string[]; error?: string }> => {
    const { db, clusters } = ctx.services;
    const cluster = await findCluster(db.prisma, input.name);
    try {
      const connection = clusters.unpooled(cluster, CHECK_PATIENCE_MS);
      if (cluster.kind !== 'retriever') return { models: await connection.models() };
      await probeRetriever(connection);
      return { models: [] };
    } catch (error) {
      return { models: [], error: messageOf(error) };
    }
  }),

  save: admin.input(settings).mutation(async ({ ctx, input: { apiKey, ...input } }) => {
    const { db, secret } = ctx.services;
    if (input.name === LOCAL_CLUSTER)
      throw new UserError(`"${LOCAL_CLUSTER}" is the embedded trainer. Choose another name.`);
    const old = await db.prisma.cluster.findUnique({ where: { name: input.name } });
    // Or whoever may edit an address could have the stored key sent to a server of their own.
    if (old?.sealedKey && apiKey === undefined && new URL(old.url).origin !== new URL(input.url).origin)
      throw new UserError('The address has changed, so enter the key again.');
    const moved = old && (old.url !== input.url || old.kind !== input.kind);
    const profile = input.kind === 'tinker' ? (input.profile ?? old?.profile) : 'generic';
    const data = {
      ...input,
      profile,
      ...(apiKey !== undefined && { sealedKey: apiKey ? seal(apiKey, secret) : null }),
      // What a test found was true of another server.
      ...(moved && { tested: Prisma.DbNull, testing: Prisma.DbNull }),
      ...(PROFILE_IDS.some((id) => id === profile && traitsOf(id).adapters === 'one') && { maxRuns: 1 }),
    };
    const saved = await db.prisma.cluster.upsert({ where: { name: input.name }, create: data, update: data });
    await notify(db.prisma, topics.schedule);
    return summary(saved);
  }),

  delete: admin.input(byName).mutation(async ({ ctx, input: { name } }) => {
    const { prisma } = ctx.services.db;
    if (name === LOCAL_CLUSTER)
      throw new UserError('The embedded trainer cannot be removed. Start Sparring with --no-trainer to go without it.');
    await findCluster(prisma, name);
    const user = await prisma.run.findFirst({
      where: { clusters: { has: name }, status: { in: ['queued', 'running', 'paused'] } },
      select: { name: true },
    });
    if (user) throw new UserError(`The run "${user.name}" still needs this cluster. Cancel it first.`);
    await prisma.cluster.delete({ where: { name } });
  }),
});
