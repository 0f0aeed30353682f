import { setFlagsFromString } from 'node:v8';

// On a large machine V8 lets the heap grow fourfold between collections, and a long import fills all of that with garbage.
setFlagsFromString('--heap-growing-percent=30');
