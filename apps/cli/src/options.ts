import { TRAINER_SETTINGS } from '@sparring/trainer/settings';
import { type Command, InvalidArgumentError, Option } from 'commander';

export const wholeNumber = (min: number, max: number) => (value: string) => {
  if (!/^\d+$/.test(value) || Number(value) < min || Number(value) > max)
    throw new InvalidArgumentError(`Give a number from ${min} to ${max}.`);
  return Number(value);
};
export const port = wholeNumber(0, 65535);

export const withJson = (command: Command) => command.option('--json', 'print only JSON');

export const withDataDir = (command: Command) =>
  withJson(command).addOption(
    new Option('--data-dir <folder>', 'where the database and checkpoints live (default: ~/.sparring)').env(
      'SPARRING_DATA_DIR',
    ),
  );

export const withAddress = (command: Command) =>
  command
    .addOption(new Option('--port <number>', "the dashboard's port").argParser(port).default(3000).env('PORT'))
    .addOption(new Option('--host <address>', 'the address to listen on').default('127.0.0.1').env('SPARRING_HOST'));

export function withTrainer(command: Command): Command {
  command.addOption(
    new Option('--model <source>', 'a Hugging Face id, folder or GGUF file to train, or `starter`').env(
      'SPARRING_MODEL',
    ),
  );
  for (const { flag, placeholder, help, variable } of Object.values(TRAINER_SETTINGS))
    command.addOption(new Option(`--${flag} <${placeholder}>`, help).env(variable).helpGroup('Trainer settings:'));
  return command;
}
