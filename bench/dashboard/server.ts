// The web server in a process of its own, so that it shares neither an event loop nor memory with those who measure it.
import { tmpdir } from 'node:os';
import { openServices } from '@sparring/engine';
import { builtInMethods } from '@sparring/methods';
import { WebServer } from '@sparring/web/server';
import '../../apps/cli/bin/heap.mjs';

const [databaseUrl = '', secret = '', pages] = process.argv.slice(2);
const services = openServices({ databaseUrl, secret, methods: builtInMethods });
const web = await WebServer.listen('127.0.0.1', 0);
await web.serve({ services, pages: pages === 'built' ? 'built' : 'none', uploadsDir: tmpdir() });
process.on('message', () => process.send?.(process.resourceUsage().maxRSS / 1024));
process.once('disconnect', () => process.exit());
process.send?.(web.url);
