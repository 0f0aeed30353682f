import type { Game, Panel, Series } from '@sparring/core';
import { pairingMatrix, pairingMetrics, passRatesIn } from '../../shared/cross-play';
import { type Brief, passRate, propose, protocolOf, tryOut } from '../../shared/proposing';
import { meanOf } from '../../shared/search';
import type { PiPlayConfig } from './config';
import { EXAMINER, STUDENT } from './prompts';

interface Meeting {
  examiner: number;
  student: number;
  question: string;
  rate: number | null;
}

const SIDES = ['examiner', 'student'] as const;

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
    pairingMetrics(
      SIDES,
      episodes.flatMap(({ outcome }) => outcome),
      (own) => meanOf(own, ({ rate }) => rate),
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

/** An examiner none of whose questions could be tried keeps its row. */
export function crossPlayMatrices(series: Series): Panel[] {
  return passRatesIn(series, SIDES).map((rates) =>
    pairingMatrix({ ...rates, setters: rates.solvers }, ['Examiner', 'Student']),
  );
}
