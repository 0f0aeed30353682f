import { type Command, InvalidArgumentError, Option } from 'commander';
import { port, wholeNumber, withAddress, withDataDir, withTrainer } from './options';

function address(value: string): string {
  if (!/^https?:$/.test(URL.parse(value)?.protocol ?? ''))
    throw new InvalidArgumentError('Give an address such as http://trainer:8000.');
  return value.replace(/\/+$/, '');
}

/** The commands of whoever runs the server. They work on DATABASE_URL or the data folder, never through --url. */
export function addDeploymentCommands(program: Command): void {
  const command = (usage: string, description: string) =>
    withDataDir(program.command(usage)).description(description).helpGroup('Running a server:');

  command('migrate', 'bring the database up to this release')
    .option('--change-secret', 'adopt this SPARRING_SECRET; keys are carried over from SPARRING_OLD_SECRET')
    .action(async (options) => (await import('./commands/migrate')).migrate(options));

  withAddress(command('web', 'serve the dashboard and the API, on DATABASE_URL')).action(async (options) =>
    (await import('./commands/web')).web(options),
  );

  command('worker', 'carry out runs, on DATABASE_URL and REDIS_URL; start any number')
    .addOption(
      new Option('--concurrency <number>', 'episodes played at once')
        .argParser(wholeNumber(1, 10_000))
        .default(64)
        .env('SPARRING_WORKER_CONCURRENCY'),
    )
    .addOption(
      new Option('--drain-seconds <number>', 'how long episodes in play may take after SIGTERM')
        .argParser(wholeNumber(0, 86_400))
        .default(60)
        .env('SPARRING_DRAIN_SECONDS'),
    )
    .addOption(new Option('--health-port <number>', 'serve /healthz here').argParser(port).env('SPARRING_HEALTH_PORT'))
    .addOption(new Option('--health-host <address>', 'and at this address').default('127.0.0.1'))
    .action(async (options) => (await import('./commands/worker')).worker(options));

  withTrainer(command('trainer', 'run the embedded trainer by itself, as the cluster "local" of DATABASE_URL'))
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <number>', 'its port', port, 8000)
    .option('--advertise <address>', 'where the workers reach it, such as http://trainer:8000', address)
    .action(async (options) => (await import('./commands/trainer')).trainer(options));

  command(
    'backup [file]',
    "write the database and the embedded trainer's checkpoints to a file, or - for standard output",
  )
    .option('--with-secret', 'include the secret that opens the stored keys')
    .option('--force', 'replace the file if it exists')
    .action(async (file, options) => (await import('./commands/backup')).backup(file, options));

  command('restore <file>', 'load a backup, or - for standard input, into an installation that is stopped')
    .option('--force', 'replace the data that the installation holds')
    .action(async (file, options) => (await import('./commands/backup')).restore(file, options));

  command('invite [email]', 'print a one-time link that creates an account')
    .addOption(new Option('--role <role>', 'its role').choices(['viewer', 'researcher', 'admin']).default('researcher'))
    .action(async (email, options) => (await import('./commands/links')).invite(email, options));

  command('reset-password <email>', 'print a one-time link that sets a new password').action(async (email, options) =>
    (await import('./commands/links')).resetPassword(email, options),
  );
}
