import { type Game, groupBy, type Panel, type Series } from '@sparring/core';
import { type Brief, passRate, propose, protocolOf, tryOut } from '../../shared/proposing';
import { meanOf } from '../../shared/search';
import { latest } from '../../shared/building';
import type { PiPlayConfig } from './config';
import { EXAMINER, STUDENT } from './prompts';

interface Meeting {
  examiner: number;
  student: number;
  question: string;
  rate: number | null;
}

const nameOf = ({ examiner, student }: Pick<Meeting, 'examiner' | 'student'>) =>
  `cross_play/examiner_${examiner}/student_${student}`;

/** Each checkpoint's examiner sets a question on one passage, and each checkpoint's student tries it. */
export const crossPlay: Game<PiPlayConfig, null, Brief & { steps: number[] }, Meeting[]> = {
  async play(ctx, { steps, ...brief }) {
    const rows = steps.map(async (examiner) => {
      const { proposals } = await propose(ctx, EXAMINER, brief, { id: `examiner-${examiner}`, checkpoint: examiner });
      const meetings = proposals.flatMap((proposal) =>
        steps.map(async (student) => {
          const { question } = proposal;
          const solver = { ...protocolOf(ctx, STUDENT, { question }), checkpoint: student };
          return {
            examiner,
            student,
            question,
            rate: passRate(await tryOut(ctx, proposal, solver, `student-${student}`)),
          };
        }),
      );
      return Promise.all(meetings);
    });
    return (await Promise.all(rows)).flat();
  },
  score: () => [],
  metrics: (episodes) =>
    Object.fromEntries(
      [
        ...groupBy(
          episodes.flatMap(({ outcome }) => outcome),
          nameOf,
        ),
      ].map(([name, own]) => [name, meanOf(own, ({ rate }) => rate)]),
    ),
  panels: ({ outcome }) => [
    {
      kind: 'table',
      title: 'Cross-play',
      columns: ['Examiner at step', 'Question', 'Student at step', 'Pass rate'],
      rows: outcome.map(({ examiner, question, student, rate }) => [examiner, question, student, rate]),
    },
  ],
};

export function crossPlayMatrices(series: Series): Panel[] {
  const found = Object.keys(series).flatMap((name) => {
    const [, set, step] = /^eval\/([^/]+)\/cross_play\/.*student_(\d+)$/.exec(name) ?? [];
    return set ? [{ set, step: Number(step) }] : [];
  });
  return [...groupBy(found, ({ set }) => set)].map(([set, own]) => {
    const steps = [...new Set(own.map(({ step }) => step))].sort((a, b) => a - b);
    return {
      kind: 'matrix',
      title: `Pass rate of every pairing on ${set}`,
      rows: steps.map((step) => `Examiner at ${step}`),
      columns: steps.map((step) => `Student at ${step}`),
      values: steps.map((examiner) =>
        steps.map((student) => latest(series, `eval/${set}/${nameOf({ examiner, student })}`)),
      ),
    };
  });
}
