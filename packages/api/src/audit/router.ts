import { z } from 'zod';
import { count, text } from '../fields';
import { OUTCOMES, type Outcome } from '../request/audit-trail';
import { admin, router } from '../request/trpc';

const filter = z.object({
  /** Every word must be in the actor, the action, the detail or the address. */
  search: text(200).default(''),
  outcome: z.enum(OUTCOMES).optional(),
  offset: count.default(0),
  limit: count.min(1).max(1000).default(50),
});

const SEARCHED = ['actor', 'via', 'address', 'action', 'detail'];
const literal = (word: string) => word.replace(/[\\%_]/g, '\\$&');

export const auditRouter = router({
  list: admin.input(filter.prefault({})).query(async ({ ctx, input: { search, outcome, offset, limit } }) => {
    const { auditEntry } = ctx.services.db.prisma;
    const where = {
      outcome,
      AND: (search.match(/\S+/g) ?? []).map((word) => ({
        OR: SEARCHED.map((field) => ({ [field]: { contains: literal(word), mode: 'insensitive' } })),
      })),
    };
    const [entries, total] = await Promise.all([
      auditEntry.findMany({ where, orderBy: { id: 'desc' }, skip: offset, take: limit }),
      auditEntry.count({ where }),
    ]);
    return { total, entries: entries.map((entry) => ({ ...entry, outcome: entry.outcome as Outcome })) };
  }),
});
