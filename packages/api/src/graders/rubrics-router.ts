import { type Criterion, criteriaSchema, UserError } from '@sparring/core';
import { z } from 'zod';
import { notFound } from '../errors';
import { count, label } from '../fields';
import { researcher, router, viewer } from '../request/trpc';

const byName = z.object({ name: label(100) });
const typed = <Row extends { criteria: unknown }>({ criteria, ...row }: Row) => ({
  ...row,
  criteria: criteria as Criterion[],
});

export const rubricsRouter = router({
  /** The newest version of each. */
  list: viewer.query(async ({ ctx }) =>
    (
      await ctx.services.db.prisma.rubric.findMany({
        distinct: 'name',
        orderBy: [{ name: 'asc' }, { version: 'desc' }],
      })
    ).map(typed),
  ),

  /** Newest first. */
  versions: viewer.input(byName).query(async ({ ctx, input }) => {
    const versions = await ctx.services.db.prisma.rubric.findMany({ where: input, orderBy: { version: 'desc' } });
    if (versions.length === 0) throw notFound(`rubric "${input.name}"`);
    return versions.map(typed);
  }),

  /** Adds a version; earlier ones never change. `basedOn` is the newest version that the editor saw, or 0 for a new rubric. */
  save: researcher
    .input(byName.extend({ criteria: criteriaSchema, basedOn: count.max(1_000_000) }))
    .mutation(async ({ ctx, input: { name, criteria, basedOn } }) => {
      const { rubric } = ctx.services.db.prisma;
      const newest = (await rubric.aggregate({ where: { name }, _max: { version: true } }))._max.version ?? 0;
      const version = newest + 1;
      if (
        newest !== basedOn ||
        (await rubric.createMany({ data: { name, version, criteria }, skipDuplicates: true })).count === 0
      ) {
        throw new UserError(
          basedOn === 0
            ? `A rubric named "${name}" exists. Choose another name.`
            : `"${name}" has changed since you opened it. Look at its newest version, then save again.`,
        );
      }
      return { name, version };
    }),
});
