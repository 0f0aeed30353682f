import type { Queries } from './database';
import type { RoundKey } from './episodes';
import type { Prisma } from './generated/client';

export const roundWhere = ({ runId, round }: RoundKey) => ({ runId_number: { runId, number: round } });

/** Does not read the row back, since its updates are large. */
export async function updateRound(queries: Queries, key: RoundKey, data: Prisma.RoundUpdateInput): Promise<void> {
  await queries.round.update({ where: roundWhere(key), data, select: { number: true } });
}
