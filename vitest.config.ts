import { defineConfig } from 'vitest/config';

const ALL = '{apps,packages,infra,tests}/**/*.test.ts';
const BUILT = ['**/node_modules/**', '**/.next*/**'];

/** Files that start the product, change the environment, or depend on what a process remembers, such as counts of sign-ins. */
const APART = [
  'tests/{api,cli,deploy,faults,package,servers}/*.test.ts',
  'tests/methods/own-method.test.ts',
  'infra/**/*.test.ts',
  // Their helper makes a folder for each file.
  'packages/data/**/*.test.ts',
  'packages/tools/src/python/*.test.ts',
];

export default defineConfig({
  test: {
    // Generous, because tests start real servers and must not fail on a busy machine.
    testTimeout: 180_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    projects: [
      { extends: true, test: { name: 'apart', include: APART, exclude: BUILT } },
      // Loading the platform takes longer than most files' tests, so these share their processes.
      { extends: true, test: { name: 'shared', include: [ALL], exclude: [...BUILT, ...APART], isolate: false } },
    ],
  },
});
