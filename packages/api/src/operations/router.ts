import { loadOverview } from '@sparring/engine';
import { router, viewer } from '../request/trpc';

export const operationsRouter = router({
  overview: viewer.query(({ ctx }) => loadOverview(ctx.services.db)),
});
