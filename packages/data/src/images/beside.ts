import { posix } from 'node:path';
import { groupBy } from '@sparring/core';

/** Finds the file that a table names. Only listed files can be found, so no name leads out of the folder or zip. */
export function fileFinder<File extends { name: string }>(files: readonly File[]) {
  const key = (name: string) => name.normalize('NFC');
  const byName = new Map(files.map((file) => [key(file.name), file]));
  const byBase = groupBy(files, ({ name }) => key(posix.basename(name)).toLowerCase());
  return (written: string, table: string): File | undefined => {
    const name = posix.normalize(key(written.trim().replaceAll('\\', '/')));
    const exact = byName.get(posix.join(posix.dirname(key(table)), name)) ?? byName.get(name);
    // Tables often leave out the images' folder, or give the path that a file had on another machine.
    const ends = (long: string, short: string) =>
      `/${key(long)}`.toLowerCase().endsWith(`/${key(short)}`.toLowerCase());
    const alike = (byBase.get(posix.basename(name).toLowerCase()) ?? []).filter(
      (file) => !exact && (ends(file.name, name) || ends(name, file.name)),
    );
    return exact ?? (alike.length === 1 ? alike[0] : undefined);
  };
}
