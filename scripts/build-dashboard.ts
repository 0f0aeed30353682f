import { buildDashboard } from '../apps/web/server/build';

// The package ships the default folder.
delete process.env.SPARRING_WEB_DIST;
await buildDashboard(undefined, console.error);
