// The web server in a process of its own, so that it can be killed.
import { openServices } from '@sparring/engine';
import { builtInMethods } from '@sparring/methods';
import { WebServer } from '@sparring/web/server';

const { services, port, uploadsDir } = JSON.parse(process.argv[2] ?? '{}');
process.on('disconnect', () => process.exit());
const web = await WebServer.listen('127.0.0.1', port);
await web.serve({ services: openServices({ ...services, methods: builtInMethods }), pages: 'none', uploadsDir });
process.send?.('ready');
