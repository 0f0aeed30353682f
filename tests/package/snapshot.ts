import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Copies what a clone would hold if all were committed now, and returns the paths. */
export function copySources(target: string): string[] {
  const listing = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  const paths = listing
    .toString()
    .split('\0')
    .filter((path) => path && existsSync(join(ROOT, path)));
  for (const path of paths) cpSync(join(ROOT, path), join(target, path));
  return paths;
}

/** A method of a user's own, for a folder that has no package.json and no node_modules. */
export const OWN_METHOD = `
import { type Method, UserError } from '@sparring/core';
import { gradeResponse } from '@sparring/graders';
import { builtInMethods } from '@sparring/methods';
import { z } from 'zod';

const grpo = builtInMethods.find(({ id }) => id === 'grpo') as Method;
if (typeof gradeResponse !== 'function') throw new UserError('The graders did not load.');
if (Object.getPrototypeOf(grpo.config) !== Object.getPrototypeOf(z.object({}))) throw new UserError('A second zod.');
export default { ...grpo, id: 'mine', title: 'Mine' };
`;
