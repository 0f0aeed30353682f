import { expect, it } from 'vitest';
import { createLog } from './log';

function logged(env: Record<string, string>, isTTY: boolean) {
  const lines: string[] = [];
  const log = createLog(env, { isTTY, write: (line) => lines.push(line) });
  const err = Object.assign(new Error('No redis://:hunter2@cache:6379'), { command: { args: ['hunter2'] } });
  log.error({ run: 'r1', err }, 'Failed');
  return lines;
}

it('writes JSON unless it has a terminal or is told otherwise, and no password in either form', () => {
  const [json] = logged({}, false);
  expect(JSON.parse(json!)).toMatchObject({
    level: 'error',
    run: 'r1',
    msg: 'Failed',
    err: { message: 'No redis://:[password]@cache:6379' },
  });
  const [text] = logged({}, true);
  expect(text).toMatch(/^[\d:]+ error Failed run="r1"\nError: No redis/);
  expect(`${json}${text}`).not.toContain('hunter2');
  expect(logged({ SPARRING_LOG_FORMAT: 'json' }, true)[0]).toMatch(/^{/);
});

it('names a setting that it cannot read, and logs on', () => {
  const lines = logged({ SPARRING_LOG_LEVEL: 'loud', SPARRING_LOG_FORMAT: 'xml' }, false);
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual([
    expect.stringContaining('SPARRING_LOG_LEVEL is "loud"'),
    expect.stringContaining('SPARRING_LOG_FORMAT is "xml"'),
    'Failed',
  ]);
});
