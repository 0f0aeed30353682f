import type { Hit } from '@sparring/core';
import { z } from 'zod';
import { fetchPublic, type WebAccess } from '../http/public-web';
import { callService, conceal, type Service, ServiceError } from '../http/service';
import { type Picture, thumbnailOf } from '../images/pictures';
import { distinctHits, webHit } from './search';

const images = z.array(z.object({ url: z.string().optional() })).default([]);
const page = z.object({
  url: z.string().optional(),
  pageTitle: z.string().optional(),
  fullMatchingImages: images,
  partialMatchingImages: images,
});
const detection = z.object({ pagesWithMatchingImages: z.array(page).default([]), visuallySimilarImages: images });
const reply = z.object({
  responses: z.tuple([
    z.object({ webDetection: detection.prefault({}), error: z.object({ message: z.string() }).optional() }),
  ]),
});

async function fetchThumbnail(access: WebAccess, url: string | undefined, signal?: AbortSignal) {
  try {
    const fetched = url && (await fetchPublic(access, url, 'image/png, image/jpeg, image/webp', signal));
    return fetched && fetched.status === 200 ? await thumbnailOf(fetched.body) : undefined;
  } catch {
    // The hit keeps its title and address.
    signal?.throwIfAborted();
    return undefined;
  }
}

/** Google Cloud Vision's web detection: pages that show the image, and then images that look like it. */
export async function searchByImage(
  service: Service,
  access: WebAccess,
  crop: Picture,
  count: number,
  signal?: AbortSignal,
): Promise<{ hit: Hit; thumbnail?: Picture }[]> {
  const image = { content: Buffer.from(crop.data).toString('base64') };
  const json = { requests: [{ image, features: [{ type: 'WEB_DETECTION', maxResults: count }] }] };
  const { responses } = await callService(
    { ...service, keyHeader: 'x-goog-api-key' },
    { route: 'v1/images:annotate', json, reply, signal },
  );
  const [{ webDetection, error }] = responses;
  if (error) throw new ServiceError(`The image search failed: ${conceal(error.message, service.key)}`);
  const pages = webDetection.pagesWithMatchingImages.flatMap((page) => {
    const source = [...page.fullMatchingImages, ...page.partialMatchingImages][0]?.url;
    return webHit(page.url, page.pageTitle?.replace(/<\/?b>/g, '')).map((hit) => ({ ...hit, source }));
  });
  const similar = webDetection.visuallySimilarImages.flatMap(({ url: source }) =>
    webHit(source, 'A similar image').map((hit) => ({ ...hit, source })),
  );
  return Promise.all(
    distinctHits([...pages, ...similar])
      .slice(0, count)
      .map(async ({ source, ...hit }) => ({ hit, thumbnail: await fetchThumbnail(access, source, signal) })),
  );
}
