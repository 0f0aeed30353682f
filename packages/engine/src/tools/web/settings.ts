import { SpecError } from '@sparring/core';
import { asJson, type Database, seal, unseal } from '@sparring/db';
import { z } from 'zod';

const address = z
  .url({ protocol: /^https?$/, error: 'Give an address that starts with http:// or https://' })
  .max(2000)
  .refine((url) => !/^[^/]*\/\/[^/]*@|[?#]/.test(url), 'Give the address without a password, a query or a fragment');

const host = z
  .string()
  .trim()
  .max(260)
  .refine((text) => /^[^\s/@*?#\\]+$/.test(text) && URL.canParse(`http://${text}`), {
    error: ({ input }) => `"${input}" is not a host, such as wiki.internal or wiki.internal:8080`,
  })
  .overwrite((text) => text.toLowerCase());

export const webSettingsSchema = z.strictObject({
  enabled: z.boolean().default(false),
  provider: z.enum(['none', 'searxng', 'serper']).default('none'),
  searxngUrl: address.optional(),
  serperUrl: address.default('https://google.serper.dev'),
  imageSearch: z.boolean().default(false),
  visionUrl: address.default('https://vision.googleapis.com'),
  doiUrl: address.default('https://doi.org'),
  allowedHosts: z.array(host).max(100).default([]),
  timeoutSeconds: z.number().min(0.1).max(180).default(20),
  maxMegabytes: z.number().min(0.01).max(50).default(5),
  patienceSeconds: z.number().min(0).max(600).default(60),
});
export type WebSettings = z.infer<typeof webSettingsSchema>;

const key = z
  .string()
  .trim()
  .max(500)
  .regex(/^[\x21-\x7e]+$/, 'A key has no spaces, line breaks or non-ASCII characters')
  .nullish();
/** Left out, a key stays as it is. Null removes it. */
export const webKeysSchema = z.strictObject({ serperKey: key, visionKey: key });
type KeyName = keyof z.infer<typeof webKeysSchema>;

const ADDRESS_OF = { serperKey: 'serperUrl', visionKey: 'visionUrl' } as const;

/** Each key is sealed apart, so that one can be replaced, or seen to exist, without opening the other. */
export interface StoredWebSettings extends WebSettings {
  sealed: Partial<Record<KeyName, string>>;
}

export async function loadWebSettings({ prisma }: Database): Promise<StoredWebSettings> {
  const row = await prisma.webToolSettings.findFirst();
  return { ...webSettingsSchema.parse(row?.settings ?? {}), sealed: JSON.parse(row?.sealedKeys ?? '{}') };
}

export const openKey = ({ sealed }: StoredWebSettings, name: KeyName, secret: string) =>
  sealed[name] && unseal(sealed[name], secret);

export async function saveWebSettings(
  db: Database,
  secret: string,
  settings: WebSettings,
  keys: z.infer<typeof webKeysSchema>,
): Promise<void> {
  const before = await loadWebSettings(db);
  const sealed: StoredWebSettings['sealed'] = {};
  for (const name of Object.keys(ADDRESS_OF) as KeyName[]) {
    const given = keys[name];
    if (given) sealed[name] = seal(given, secret);
    // A key that followed a new address could be read at that address.
    else if (given === undefined && before[ADDRESS_OF[name]] === settings[ADDRESS_OF[name]])
      sealed[name] = before.sealed[name];
  }
  const needKey = 'Enter the key. It is asked for again whenever its address changes.';
  const issues = [
    settings.provider === 'searxng' && !settings.searxngUrl && { path: 'searxngUrl', message: 'Give its address.' },
    settings.provider === 'serper' && !sealed.serperKey && { path: 'serperKey', message: needKey },
    settings.imageSearch && !sealed.visionKey && { path: 'visionKey', message: needKey },
  ].filter((issue) => issue !== false);
  if (issues.length > 0) throw new SpecError(issues);
  const data = { settings: asJson(settings), sealedKeys: JSON.stringify(sealed) };
  await db.prisma.webToolSettings.upsert({ where: { id: 1 }, create: data, update: data });
}
