import { messageOf } from '@sparring/core';
import pino, { type DestinationStream, type Logger } from 'pino';

const ADDRESS_PASSWORD = /(:\/\/[^\s:/@"]*:)[^\s"]*@/g;

/** Only these fields: a library's error may carry its request, and with it a key. */
function describeError(error: unknown) {
  return error instanceof Error
    ? { type: error.name, message: error.message, stack: error.stack }
    : { message: messageOf(error) };
}

function asText(line: string): string {
  const { level, time, msg, err, pid: _pid, hostname: _hostname, ...fields } = JSON.parse(line);
  const pairs = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  return `${time.slice(11, 19)} ${level} ${msg}${pairs.join('')}${err ? `\n${err.stack ?? err.message}` : ''}\n`;
}

export function createLog(env: NodeJS.ProcessEnv, out: DestinationStream & { isTTY?: boolean }): Logger {
  const format = env.SPARRING_LOG_FORMAT || (out.isTTY ? 'text' : 'json');
  const level = env.SPARRING_LOG_LEVEL || 'warn';
  const known = level === 'silent' || Object.hasOwn(pino.levels.values, level);
  const write = (line: string) => {
    const safe = line.replace(ADDRESS_PASSWORD, '$1[password]@');
    out.write(format === 'text' ? asText(safe) : safe);
  };
  const logger = pino(
    {
      level: known ? level : 'warn',
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    { write },
  );
  if (!known) logger.warn(`SPARRING_LOG_LEVEL is "${level}". Set it to debug, info, warn, error or silent.`);
  if (format !== 'json' && format !== 'text')
    logger.warn(`SPARRING_LOG_FORMAT is "${format}". Set it to json or text.`);
  return logger;
}

/** Writes to standard error, since standard output holds a command's result. */
export const log = createLog(process.env, process.stderr);

/** For a process that has no output but its log. A command that prints its own progress logs only trouble. */
export function logAsService(): void {
  if (!process.env.SPARRING_LOG_LEVEL) log.level = 'info';
}

const REPEAT_MS = 30_000;

/** Warns of each distinct error at most twice a minute, for loops that meet the same one at every turn. */
export function warner(subject: string): (error: unknown) => void {
  let seen = new Set<string>();
  let since = performance.now();
  return (error) => {
    if (performance.now() - since > REPEAT_MS) [seen, since] = [new Set(), performance.now()];
    const message = messageOf(error).trim();
    if (!seen.has(message)) log.warn(`${subject}: ${message}`);
    seen.add(message);
  };
}
