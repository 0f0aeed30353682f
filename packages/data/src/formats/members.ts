import { UserError } from '@sparring/core';
import { fileFinder } from '../images/beside';
import { IMAGE_FILE } from '../images/encoding';
import { LIMITS } from '../limits';
import { type Batches, type Reading, warn } from './reading';

export const TOO_MANY_FILES = `it holds more than the limit of ${LIMITS.files} files. Import it in parts, or as JSONL.`;

/** A file that holds nothing to import. That is an error on its own, and a warning among other files. */
export class NotData extends UserError {
  constructor(
    reading: Reading,
    readonly reason: string,
    fix: string,
  ) {
    super(`${reading.file}: ${reason}. ${fix}`);
  }
}

/** What operating systems and tools leave beside a user's files. */
export const isClutter = (name: string) =>
  /(^|\/)(\.[^./]|~\$|__MACOSX(\/|$)|(Thumbs\.db|desktop\.ini|dataset_infos?\.json)$)/.test(name);

/** Reads the files of a folder or zip in the order of their names, so that both give the same rows. */
export async function* readMembers<File extends { name: string }>(
  all: File[],
  reading: Reading,
  read: (file: File, member: Reading) => Batches,
  bytesOf: (file: File) => AsyncIterable<Buffer>,
): Batches {
  const files = all.filter(({ name }) => !IMAGE_FILE.test(name));
  const images = all.filter(({ name }) => IMAGE_FILE.test(name));
  if (images[0]) reading.pass.imageFiles ??= { first: `${reading.file}/${images[0].name}`, count: images.length };
  const find = fileFinder(images);
  const has = (split: RegExp) => files.some(({ name }) => split.test(name));
  if (has(/(\b|_)train(\b|_)/i) && has(/(\b|_)(test|dev|validation)(\b|_)/i)) {
    warn(reading, 'its training and test files are read as one dataset. Import them one by one to keep them apart.');
  }
  for (const file of files.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    if (reading.pass.filesLeft-- <= 0) return;
    const member = { ...reading, file: `${reading.file}/${file.name}`, member: file.name };
    const beside = (name: string) => {
      const found = find(name, file.name);
      return found && bytesOf(found);
    };
    try {
      for await (const batch of read(file, member))
        yield images.length > 0 ? batch.map((source) => ({ beside, ...source })) : batch;
    } catch (error) {
      if (!(error instanceof NotData)) throw error;
      warn(member, `skipped, because ${error.reason}.`);
    }
  }
}
