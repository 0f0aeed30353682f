import { messageOf, UserError } from '@sparring/core';
import { asJson, type Cluster, newId, Prisma, storableText } from '@sparring/db';
import {
  ChatTokenizer,
  keepingFaults,
  type ProbeResult,
  probeEndpoint,
  runProbes,
  SOUND_SERVER,
} from '@sparring/models';
import { findCluster } from '../clusters/pool';
import { type TestProgress, type TestRecord, testRecordOf } from '../clusters/record';
import type { Services } from '../services';
import { probeRetriever } from './retriever';

const PATIENCE_MS = 5000;
const DEFAULT_RANK = 32;
const HEARTBEAT_MS = 5000;
const LEASE = Prisma.sql`now() + interval '30 s'`;

function chooseModel({ name }: Cluster, served: string[], wanted?: string): string {
  const model = wanted ?? served[0];
  if (model === undefined) throw new UserError(`"${name}" lists no models. Load one on the server.`);
  if (!served.includes(model))
    throw new UserError(`"${name}" does not serve "${model}". Choose one of: ${served.join(', ')}.`);
  return model;
}

async function probeCluster(
  { clusters }: Services,
  cluster: Cluster,
  wanted: string | undefined,
  onProgress: (results: ProbeResult[]) => Promise<void>,
): Promise<Omit<TestRecord, 'at'>> {
  const quick = clusters.unpooled(cluster, PATIENCE_MS);
  if (cluster.kind === 'retriever') return { model: null, results: [await probeRetriever(quick)] };
  const model = chooseModel(cluster, await quick.models(), wanted);
  if (cluster.kind === 'openai') return { model, results: await probeEndpoint(quick.openai, model) };

  // No workarounds, but for what the server needs to make a model at all.
  const { trainsOutputLayer, adapters } = quick.traits;
  const bare = clusters.unpooled(cluster, undefined, { ...SOUND_SERVER, trainsOutputLayer });
  const { features } = await bare.tinker.capabilities();
  const files = await bare.tokenizerFiles(model, features);
  const tokenizer = new ChatTokenizer(files, { template: files.config.chat_template ? 'model' : 'plain' });
  const results = await runProbes(bare.tinker, {
    baseModel: model,
    tokenizer,
    // The first adapter fixes the rank of such a server, so it must be the one that runs have by default.
    rank: adapters === 'one_rank' ? DEFAULT_RANK : undefined,
    full: [...features, ...quick.traits.features].includes('full'),
    onProgress,
    sessions: { open: () => clusters.openSession(bare), close: (session) => clusters.closeSession(session) },
  });
  return { model, results: keepingFaults(results, testRecordOf(cluster)?.results ?? []) };
}

const storable = (results: ProbeResult[]) => results.map((each) => ({ ...each, detail: storableText(each.detail) }));

async function carryOut(services: Services, cluster: Cluster, id: string, model?: string): Promise<void> {
  const { prisma } = services.db;
  // Progress is written in SQL, which leaves `updatedAt` alone and so every process's connection open.
  const write = (changes: Prisma.Sql) =>
    prisma.$executeRaw`UPDATE "Cluster" SET ${changes} WHERE name = ${cluster.name} AND testing ->> 'id' = ${id}`;
  const progress = (fields: Omit<TestProgress, 'id'>) =>
    Prisma.sql`testing = ${JSON.stringify({ id, ...fields })}::jsonb`;
  const heartbeat = setInterval(() => write(Prisma.sql`"testingUntil" = ${LEASE}`).catch(() => {}), HEARTBEAT_MS);
  try {
    const found = await probeCluster(services, cluster, model, async (results) => {
      if ((await write(progress({ results: storable(results) }))) === 0) throw new Error('The test was called off.');
    });
    const record: TestRecord = { ...found, results: storable(found.results), at: new Date().toISOString() };
    await prisma.cluster.updateMany({
      where: { name: cluster.name, testing: { path: ['id'], equals: id } },
      data: { tested: asJson(record), testing: Prisma.DbNull },
    });
  } catch (error) {
    await write(progress({ results: [], error: storableText(messageOf(error), 2000) }));
  } finally {
    clearInterval(heartbeat);
  }
}

/** Begins to probe a cluster in this process, unless a test is under way. Its progress and result go into the row. */
export async function startClusterTest(services: Services, name: string, model?: string): Promise<void> {
  const { prisma } = services.db;
  const id = newId();
  const claimed = await prisma.$executeRaw`
    UPDATE "Cluster" SET testing = ${JSON.stringify({ id, results: [] })}::jsonb, "testingUntil" = ${LEASE}
    WHERE name = ${name} AND (testing IS NULL OR testing ->> 'error' IS NOT NULL OR "testingUntil" < now())`;
  const cluster = await findCluster(prisma, name);
  // If even its error cannot be stored, the lease lapses and the test shows as interrupted.
  if (claimed > 0) carryOut(services, cluster, id, model).catch(() => {});
}
