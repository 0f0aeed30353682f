import { messageOf, UserError } from '@sparring/core';
import { sha256 } from '@sparring/db';
import { interrupted, interruptSignal } from '../interrupt';
import { type JsonOption, note, print } from '../output';
import { dataPath } from '../platform/data-dir';
import { withDeployedServices } from '../platform/deployed';
import type { TrainerChoice } from '../platform/trainer/server';
import { TrainerSupervisor } from '../platform/trainer/supervisor';

interface TrainerCommandOptions extends JsonOption, TrainerChoice {
  dataDir?: string;
  host: string;
  port: number;
  advertise?: string;
}

export function trainer({ host, port, advertise, ...options }: TrainerCommandOptions): Promise<void> {
  if (!advertise && ['0.0.0.0', '::'].includes(host))
    throw new UserError('Give --advertise, the address at which the workers reach this trainer.');
  const signal = interruptSignal();
  return withDeployedServices(options.dataDir, async (services) => {
    // Derived, so that a deployment has one secret to look after.
    const home = { path: dataPath(options.dataDir), trainerKey: `tml-${sha256(`trainer ${services.secret}`)}` };
    const choice = { ...options, listen: { host, port, advertise } };
    const supervisor = new TrainerSupervisor(services, home, choice, signal);
    try {
      await supervisor.start({ loaded: Boolean(options.model) }).catch((error) => {
        if (options.model || signal.aborted) throw error;
        note(`The trainer has no model, and waits for an admin to pick one. ${messageOf(error)}`);
      });
      const url = supervisor.url ?? advertise ?? `http://${host}:${port}`;
      print(options, { url }, `The trainer is running at ${url}, as the cluster "local".`);
      await Promise.race([interrupted(signal), supervisor.gaveUp]);
    } finally {
      await supervisor.stop();
    }
    if (!signal.aborted) throw new UserError('The trainer does not stay up.');
  });
}
