#!/usr/bin/env node
import { register as registerHooks } from 'node:module';
import { register } from 'tsx/esm/api';
import './heap.mjs';

// Without `tsconfig: false`, tsx would apply the tsconfig.json of whatever folder the command is run in.
register({ tsconfig: false });
registerHooks('./resolve.mjs', import.meta.url);
await import('../src/main.ts');
