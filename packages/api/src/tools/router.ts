import { router } from '../request/trpc';
import { indexesRouter } from './indexes-router';
import { webRouter } from './web-router';

export const toolsRouter = router({ indexes: indexesRouter, web: webRouter });
