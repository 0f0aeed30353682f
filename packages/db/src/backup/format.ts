import { z } from 'zod';

/**
 * A backup is a gzipped tar of `manifest.json`, `tables/<table>/<part>`, `files/<path>` and `end.json`, in that order.
 * A table is COPY's text, cut into parts because tar needs an entry's size before its bytes.
 */
export const MANIFEST = 'manifest.json';
export const END = 'end.json';

export const manifestSchema = z.object({
  format: z.literal('sparring backup 1'),
  createdAt: z.string(),
  migrations: z.array(z.string()).min(1),
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })),
  secret: z.string().optional(),
});
export type Manifest = z.infer<typeof manifestSchema>;

/** What was written, against which a restore checks what it read. */
export const contentsSchema = z.object({ rows: z.record(z.string(), z.number()), files: z.number() });
export type Contents = z.infer<typeof contentsSchema>;
