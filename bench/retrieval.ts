import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { mean, type Passage } from '@sparring/core';
import { Bm25Index, SegmentBuilder, searchableText } from '@sparring/tools';
import { peerPython } from './python';
import type { BenchOptions, BenchResult } from './result';
import { atScale } from './retrieval-scale';

const DEPTHS = [3, 5, 10];
const MAX_GAP = 2;

/** The package as its README uses it: its own defaults, and its English stop words. */
const BM25S = `
import json, sys, bm25s
texts, questions, k = json.load(open(sys.argv[1], encoding="utf-8"))
index = bm25s.BM25()
index.index(bm25s.tokenize(texts, stopwords="en", show_progress=False), show_progress=False)
rows, _ = index.retrieve(bm25s.tokenize(questions, stopwords="en", show_progress=False), k=k, show_progress=False)
print(json.dumps({"version": bm25s.__version__, "rows": rows.tolist()}))
`;

/** The share of a question's supporting passages among its hits, in points, averaged over the questions. */
async function recall(dataDir: string, folder: string): Promise<BenchResult[]> {
  const read = (name: string) => readFileSync(join(dataDir, name), 'utf8').trim();
  const passages: Passage[] = JSON.parse(read('2wiki-corpus.json'));
  const tasks: { question: string; supporting_titles: string[] }[] = read('2wiki-questions.jsonl')
    .split('\n')
    .map((line) => JSON.parse(line));
  const [texts, questions, most] = [
    passages.map(searchableText),
    tasks.map((task) => task.question),
    Math.max(...DEPTHS),
  ];

  const builder = new SegmentBuilder();
  for (const [row, text] of texts.entries()) builder.add(row, text);
  await writeFile(join(folder, 'segment'), builder.finish());
  const index = new Bm25Index([join(folder, 'segment')]);
  const ours = questions.map((question) => index.search(question, most).map(({ row }) => row));
  index.close();

  await writeFile(join(folder, 'input.json'), JSON.stringify([texts, questions, most]));
  const python = await peerPython('bm25s', new URL('retrieval-requirements.txt', import.meta.url));
  const { stdout } = await promisify(execFile)(python, ['-c', BM25S, join(folder, 'input.json')]);
  const theirs: { version: string; rows: number[][] } = JSON.parse(stdout);

  const recallOf = (rankings: number[][], depth: number) => {
    const shares = tasks.map(({ supporting_titles }, i) => {
      const found = rankings[i]?.slice(0, depth).map((row) => passages[row]?.title);
      return supporting_titles.filter((title) => found?.includes(title)).length / supporting_titles.length;
    });
    return 100 * (mean(shares) as number);
  };
  return DEPTHS.map((depth) => {
    const [value, other] = [recallOf(ours, depth), recallOf(theirs.rows, depth)];
    const goal = `within ${MAX_GAP} of bm25s ${theirs.version}: ${other.toFixed(2)}`;
    return { name: `2Wiki recall@${depth}`, value, goal, met: Math.abs(value - other) <= MAX_GAP };
  });
}

async function compareRecall({ dataDir }: BenchOptions): Promise<BenchResult[]> {
  if (!dataDir) {
    console.error(
      'Recall is left out. For it, give the folder of 2wiki-corpus.json and 2wiki-questions.jsonl with --data.',
    );
    return [];
  }
  const folder = await mkdtemp(join(tmpdir(), 'sparring-bench-'));
  return recall(dataDir, folder).finally(() => rm(folder, { recursive: true, force: true }));
}

export async function run(options: BenchOptions): Promise<BenchResult[]> {
  return [...(await compareRecall(options)), ...(await atScale())];
}
