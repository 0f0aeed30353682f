import { createHash } from 'node:crypto';
import type { Hit } from '@sparring/core';
import { z } from 'zod';
import { callService, type Service } from '../http/service';

const documentSchema = z
  .object({
    id: z.union([z.string(), z.number()]).nullish(),
    contents: z.string().nullish(),
    title: z.string().nullish(),
    text: z.string().nullish(),
  })
  .refine(
    ({ contents, text }) => typeof (contents ?? text) === 'string',
    'a passage has neither "contents" nor "text"',
  );

/** A server that ignores `return_scores` sends the bare documents. */
const hitSchema = z.union([
  z.object({ document: documentSchema, score: z.number().nullish() }),
  documentSchema.transform((document) => ({ document, score: null })),
]);

/** `contents` is a quoted title, a line break and the text. */
function passageOf({ contents, title, text }: z.infer<typeof documentSchema>) {
  if (typeof text === 'string' && (title || !contents)) return { title: title ?? '', text };
  const whole = contents ?? '';
  const end = whole.indexOf('\n');
  if (end < 0) return { title: title ?? '', text: whole };
  return { title: whole.slice(0, end).replace(/^"(.*)"$/, '$1'), text: whole.slice(end + 1) };
}

/** Asks a server that speaks Search-R1's `POST /retrieve`. */
export async function retrieve(service: Service, query: string, topK: number, signal?: AbortSignal): Promise<Hit[]> {
  const { result } = await callService(
    { ...service, url: service.url.replace(/\/retrieve\/?$/, '') },
    {
      route: 'retrieve',
      json: { queries: [query], topk: topK, return_scores: true },
      reply: z.object({ result: z.tuple([z.array(hitSchema)]) }),
      signal,
    },
  );
  return result[0].map(({ document, score }) => {
    const passage = passageOf(document);
    const id = String(document.id ?? createHash('sha256').update(JSON.stringify(passage)).digest('hex').slice(0, 12));
    return { id, ...passage, url: `passage://${encodeURIComponent(id)}`, score: score ?? null };
  });
}
