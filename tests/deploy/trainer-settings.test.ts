import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { prepareEnvironment } from '@sparring/trainer';
import { settingFlags, TRAINER_SETTINGS } from '@sparring/trainer/settings';
import { afterEach, beforeAll, expect, it, vi } from 'vitest';
import { program } from '../../apps/cli/src/program';
import { composeServices } from './compose-file';

/** These follow from the data folder and the model, or are the address that `sparring trainer` takes. */
const DECIDED_BY_SPARRING = ['--help', '--state-dir', '--served-name', '--host', '--port', '--exit-with-parent'];

let flags: string[];
beforeAll(async () => {
  const cwd = fileURLToPath(new URL('../../infra/trainer', import.meta.url));
  const help = execFileSync(await prepareEnvironment({}), ['-m', 'sparring_trainer', '--help'], { cwd }).toString();
  flags = [...new Set(help.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm))].filter(
    (flag) => !DECIDED_BY_SPARRING.includes(flag),
  );
});
afterEach(() => vi.unstubAllEnvs());

const variablesOf = (command: string) => {
  const { options } = program.commands.find((each) => each.name() === command)!;
  return flags.map((flag) => [flag, options.find(({ long }) => long === flag)?.envVar] as const);
};

it.each(['up', 'trainer'])("`sparring %s` has a flag and a variable for each of the server's settings", (command) => {
  expect(flags).toEqual(expect.arrayContaining(['--model', '--kv-cache-mb']));
  expect(variablesOf(command).filter(([, variable]) => !variable)).toEqual([]);
});

it('compose passes each on to both trainers, and the docs name each', () => {
  const services = composeServices({ SPARRING_SECRET: 'a', POSTGRES_PASSWORD: 'b', REDIS_PASSWORD: 'c' });
  const docs = readFileSync(new URL('../../docs/trainer.md', import.meta.url), 'utf8');
  for (const [, variable] of variablesOf('trainer')) {
    for (const name of ['trainer-cpu', 'trainer-gpu']) expect(services[name]!.environment).toHaveProperty(variable!);
    expect(docs).toContain(variable);
  }
});

it('hands each parsed flag to the server, ahead of its variable', () => {
  const up = program.commands.find((each) => each.name() === 'up')!;
  const value = (flag: string) => ({ device: 'cpu', dtype: 'float32' })[flag] ?? '3';
  const all = Object.values(TRAINER_SETTINGS).map(({ flag }) => [flag, value(flag)]);
  up.parseOptions(all.map(([flag, given]) => `--${flag}=${given}`));
  vi.stubEnv('SPARRING_TRAINER_PACK_TOKENS', '512');
  expect(settingFlags(up.opts())).toEqual(Object.fromEntries(all));
  expect(settingFlags({})).toMatchObject({ 'pack-tokens': '512' });
  expect(() => settingFlags({ device: 'gpu' })).toThrow('SPARRING_TRAINER_DEVICE (--device) must be auto, cpu');
});
