import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { workFolder } from './work-folder';

it('removes the folders of ended processes and old ones, and no others', async () => {
  const parent = mkdtempSync(join(tmpdir(), 'sparring-work-'));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  const live = basename(await workFolder(parent, 'backup'));
  const { pid } = spawnSync(process.execPath, ['--version']);
  const [ended, elsewhere] = [live.replace(`.${process.pid}.`, `.${pid}.`), `.restore-on.other.${pid}.x`];
  for (const name of [ended, elsewhere, '.restore-old', 'model']) mkdirSync(join(parent, name));
  for (const name of ['.restore-old', 'model']) utimesSync(join(parent, name), 0, 0);
  const next = basename(await workFolder(parent, 'restore'));
  expect(readdirSync(parent).sort()).toEqual([live, elsewhere, next, 'model'].sort());
});
