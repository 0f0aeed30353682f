import {
  doiOnWeb,
  loadWebSettings,
  readOnWeb,
  saveWebSettings,
  searchOnWeb,
  WEB_TOOLS,
  webKeysSchema,
  webSettingsSchema,
} from '@sparring/engine';
import { z } from 'zod';
import { label } from '../fields';
import { admin, router } from '../request/trpc';

const CACHES = [...WEB_TOOLS, 'rerank', 'passage'] as const;
const SHOWN_CHARACTERS = 2000;

export const webRouter = router({
  /** Says which keys are stored, and never what they are. */
  settings: admin.query(async ({ ctx }) => {
    const { sealed, ...settings } = await loadWebSettings(ctx.services.db);
    return { settings, hasKey: { serperKey: Boolean(sealed.serperKey), visionKey: Boolean(sealed.visionKey) } };
  }),

  /** Replaces all the settings. */
  save: admin
    .input(webSettingsSchema.extend(webKeysSchema.shape))
    .mutation(({ ctx: { services }, input: { serperKey, visionKey, ...settings } }) =>
      saveWebSettings(services.db, services.secret, settings, { serperKey, visionKey }),
    ),

  /** One live call with the saved settings, past the cache. */
  try: admin
    .input(z.object({ kind: z.enum(['search', 'read', 'doi']), text: label(2000) }))
    .mutation(async ({ ctx: { services }, input: { kind, text }, signal }) => {
      const scope = { services, search: {}, signal, fresh: true };
      if (kind === 'search') return { kind, hits: (await searchOnWeb(scope, text, 5)).hits.slice(0, 5) };
      if (kind === 'doi') return { kind, publication: (await doiOnWeb(scope, text)).publication };
      const page = await readOnWeb(scope, text);
      return { kind, page: page.ok ? { ...page, text: page.text.slice(0, SHOWN_CHARACTERS) } : page };
    }),

  caches: admin.query(async ({ ctx }) => {
    const rows = await ctx.services.db.prisma.$queryRaw<{ tool: string; replies: number; bytes: number }[]>`
      SELECT tool, count(*)::int AS replies, sum(octet_length(reply))::float8 AS bytes FROM "ToolReply" GROUP BY tool`;
    return CACHES.map((kind) => {
      const { replies = 0, bytes = 0 } = rows.find(({ tool }) => tool === kind) ?? {};
      return { kind, replies, bytes };
    });
  }),

  clearCache: admin.input(z.object({ kind: z.enum(CACHES) })).mutation(async ({ ctx, input }) => {
    await ctx.services.db.prisma.toolReply.deleteMany({ where: { tool: input.kind } });
  }),
});
