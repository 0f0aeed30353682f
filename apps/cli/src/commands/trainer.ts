import { UserError } from '@sparring/core';
import { sha256 } from '@sparring/db';
import { interrupted, interruptSignal } from '../interrupt';
import { type JsonOption, print } from '../output';
import { dataPath } from '../platform/data-dir';
import { withDeployedServices } from '../platform/deployed';
import { superviseTrainer, type TrainerChoice } from '../platform/local-trainer';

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
    const { url, stop, gaveUp } = await superviseTrainer(services, home, choice, signal);
    print(options, { url }, `The trainer is running at ${url}, as the cluster "local".`);
    await Promise.race([interrupted(signal), gaveUp]);
    await stop();
    if (!signal.aborted) throw new UserError('The trainer does not stay up.');
  });
}
