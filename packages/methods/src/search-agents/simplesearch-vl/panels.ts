import type { Episode, Panel, PanelStep, RichCell, Task, Tools } from '@sparring/core';
import { questionPanel, rolloutPanels, type Searched } from '../../shared/search';
import { type Rollout, resultsOf, type Step } from './play';
import { labelOf, type Result } from './tools';

const LABELS = { text_search: 'Text search', image_search: 'Image search', visit: 'Visit' };
const SHOWN_PAGE_CHARACTERS = 3000;

function cacheNote({ cached, overlap }: Result): string | undefined {
  if (typeof overlap === 'number') return `From the cache, by a box with IoU ${overlap.toFixed(2)}.`;
  return cached ? 'From the cache.' : undefined;
}

function stepView(shown: PanelStep, { results = [], fault, error }: Step): PanelStep {
  const [first] = results;
  const facts = [
    ...(shown.facts ?? []),
    ...(fault ? [{ label: 'Format', value: { text: fault, tone: 'warn' } as RichCell }] : []),
  ];
  if (error) return { ...shown, facts, verdict: { text: error, tone: 'warn' } };
  if (!first) return { ...shown, facts };
  const notes = results.flatMap((result) => cacheNote(result) ?? []);
  if (notes.length > 0) facts.push({ label: 'Cache', value: notes.join(' ') });
  const called = { ...shown, facts, label: LABELS[first.tool], query: results.map(labelOf).join(' | ') };
  if (first.tool === 'text_search') return called;
  // An image search shows titles only, and a visit has no passages.
  const passages = results.flatMap(
    (result) =>
      result.hits?.map(({ title, url }) => ({ title, text: url })) ?? { title: labelOf(result), text: result.shown },
  );
  return { ...called, passages, verdict: undefined };
}

function imagePanels({ images = [] }: Task, results: readonly Result[]): Panel[] {
  const regions = results.filter((result) => result.tool === 'image_search');
  if (regions.length === 0) return [];
  const boxesOn = (index: number) =>
    regions.flatMap(({ image, box }, i) => (image === index ? { box, label: String(i + 1) } : []));
  const searched = images.map((id, i) => ({ id, caption: `Image ${i}`, boxes: boxesOn(i) }));
  return [
    { kind: 'images', title: 'Regions searched', images: searched.filter(({ boxes }) => boxes.length > 0) },
    ...regions.map(
      (region, i): Panel => ({
        kind: 'images',
        title: `Region ${i + 1} and its matches`,
        note: cacheNote(region),
        images: [
          ...(region.crop ? [{ id: region.crop, caption: 'The region' }] : []),
          ...(region.hits ?? []).flatMap(({ image, title }) => (image ? { id: image, caption: title } : [])),
        ],
      }),
    ),
  ];
}

function visitPanels({ events }: Pick<Episode, 'events'>, result: Result): Panel[] {
  const event = events.find(({ id }) => id === result.event);
  const page = event?.kind === 'tool' ? (event.output as Tools['read']['output']) : undefined;
  if (result.tool !== 'visit' || !page?.ok) return [];
  const cut = page.text.length > SHOWN_PAGE_CHARACTERS;
  const note = cut ? `The first ${SHOWN_PAGE_CHARACTERS} of ${page.text.length} characters.` : undefined;
  const items = [
    { label: 'Address', value: { text: result.url, event: result.event } },
    { label: 'Goal', value: result.goal },
    { label: 'Summary', value: result.summary ?? null },
  ];
  return [
    {
      kind: 'document',
      title: `Page: ${page.title}`,
      note,
      text: page.text.slice(0, SHOWN_PAGE_CHARACTERS),
      highlights: [],
    },
    { kind: 'facts', title: 'Its summary, which is not trained', items },
  ];
}

export function episodePanels(episode: Searched<Rollout>): Panel[] {
  const { task } = episode.problem.input;
  const { rollouts } = episode.outcome;
  const images = (task.images ?? []).map((id, i) => ({ id, caption: `Image ${i}` }));
  const more = (rollout: Rollout): Panel[] => [
    ...imagePanels(task, resultsOf(rollout)),
    ...resultsOf(rollout).flatMap((result) => visitPanels(episode, result)),
    ...(rollout.grade?.reason
      ? [{ kind: 'text' as const, title: 'Why it was graded so', text: rollout.grade.reason }]
      : []),
  ];
  const step = (shown: PanelStep, { steps }: Rollout, i: number) => stepView(shown, steps[i] as Step);
  return [
    questionPanel(task),
    ...(images.length > 0 ? [{ kind: 'images' as const, title: 'Images', images }] : []),
    ...(rollouts.length > 0 ? rolloutPanels(episode, rollouts, task.answers, { step, more }) : []),
  ];
}
