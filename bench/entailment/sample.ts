import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRng, type Task } from '@sparring/core';
import { parse } from 'csv-parse/sync';
import { readLines } from '../graders/derived';

export interface Judged {
  task: Task;
  response: string;
  /** The human verdict. */
  label: boolean;
}

const SEED = 0;
const HELD_OUT = 150;

/** One judged answer for each question, so that no question is on both sides. Tune on `tuning` only. */
export function splitJudgments(dataDir: string): { heldOut: Judged[]; tuning: Judged[] } {
  const rows: Record<'Question' | 'Model answer' | 'Acceptable?', string>[] = parse(
    readFileSync(join(dataDir, 'nq301-human-judgments.tsv')),
    { columns: true, delimiter: '\t', relax_quotes: true },
  );
  const rng = createRng(SEED);
  const questions = rng.shuffle(readLines<{ question: string; answer: string[] }>(join(dataDir, 'nq301.jsonl')));
  const judged = questions.map(({ question, answer }) => {
    const row = rng.pick(rows.filter((each) => each.Question === question));
    return { task: { question, answers: answer }, response: row['Model answer'], label: row['Acceptable?'] === 'Yes' };
  });
  return { heldOut: judged.slice(0, HELD_OUT), tuning: judged.slice(HELD_OUT) };
}
