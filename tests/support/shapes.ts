import { dataUri } from '@sparring/data';
import type { ReplyRequest } from '@sparring/models/scripted';
import { draw, SHAPES } from '../tools/pictures';

const uriOf = async (shapes: string[]) => dataUri('png', (await draw(shapes)).data);

/** Records to import: a corpus with a picture on each page, and a question about the right half of another. */
export async function shapeRecords() {
  const pages = Object.entries(SHAPES).map(async ([title, shape]) => ({
    title,
    text: title === 'blue disc' ? 'It is the sign of Lima.' : 'It means nothing.',
    image: await uriOf([shape]),
  }));
  const image = await uriOf([SHAPES['flat bar'], SHAPES['blue disc']]);
  return {
    corpus: await Promise.all(pages),
    tasks: [{ question: 'Whose sign is on the right?', answer: 'Lima', image }],
  };
}

export const toolCall = (name: string, given: object) =>
  `<thinking>t</thinking><tool_call>${JSON.stringify({ name, arguments: given })}</tool_call>`;
export const finalAnswer = (text: string) => `<thinking>t</thinking><answer>${text}</answer>`;
export const REGION_SEARCH = toolCall('image_search', { regions: [{ img_idx: 0, bbox_2d: [520, 50, 980, 950] }] });

/** An agent that searches the region, visits the best match, sums the page up and answers from that summary. */
export function research({ prompt }: Pick<ReplyRequest, 'prompt'>): string {
  if (prompt.includes('Goal: ')) return `The page names ${/sign of (\w+)/.exec(prompt)?.[1] ?? 'no one'}.`;
  const [named, url] = [/The page names (\w+)/.exec(prompt)?.[1], /\((corpus:[^)]+)\)/.exec(prompt)?.[1]];
  if (named) return finalAnswer(named);
  return url ? toolCall('visit', { url: [url], goal: 'whose sign it is' }) : REGION_SEARCH;
}
