import { once } from 'node:events';
import { UserError } from '@sparring/core';

const SAME_KEYSTROKE_MS = 1000;

/** Aborted by Ctrl-C, SIGTERM or a closed terminal. A second Ctrl-C, later, ends the process at once. */
export function interruptSignal(): AbortSignal {
  const stopper = new AbortController();
  let first = 0;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      // npm passes on the signal that the terminal has already sent to the whole group.
      if (name === 'SIGINT' && first && Date.now() - first > SAME_KEYSTROKE_MS) process.exit(130);
      first ||= Date.now();
      stopper.abort(new UserError('Interrupted.'));
    });
  }
  return stopper.signal;
}

export async function interrupted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}
