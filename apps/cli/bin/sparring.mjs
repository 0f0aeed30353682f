#!/usr/bin/env node
import { register as registerHooks } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { register } from 'tsx/esm/api';

// On a large machine V8 lets the heap grow fourfold between collections, and a long import fills all of that with garbage.
setFlagsFromString('--heap-growing-percent=30');

// Without `tsconfig: false`, tsx would apply the tsconfig.json of whatever folder the command is run in.
register({ tsconfig: false });
registerHooks('./resolve.mjs', import.meta.url);
await import('../src/main.ts');
