import { tableOptionsSchema } from '@sparring/core';
import { router, viewer } from '../request/trpc';
import { loadTable } from './load';

export const tablesRouter = router({
  get: viewer.input(tableOptionsSchema).query(({ ctx, input }) => loadTable(ctx.services, input)),
});
