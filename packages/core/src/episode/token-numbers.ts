// Most of a long episode is its numbers for each token. As bytes they are far quicker to send than as JSON.
import { sum } from '../maths/lists';
import type { EpisodeEvent } from './events';

/** Events without those numbers, the length of each list that was taken out, and the lists end to end. */
export interface SplitEvents {
  events: EpisodeEvent[];
  lengths: number[];
  numbers: Float64Array;
}

export function splitNumbers(events: readonly EpisodeEvent[]): SplitEvents {
  const lists: number[][] = [];
  const bare = events.map((event) => {
    if (event.kind !== 'generation') return event;
    lists.push(event.tokens, event.offsets, event.logprobs);
    return { ...event, tokens: [], offsets: [], logprobs: [] };
  });
  const lengths = lists.map(({ length }) => length);
  const numbers = new Float64Array(sum(lengths));
  let at = 0;
  for (const list of lists) {
    numbers.set(list, at);
    at += list.length;
  }
  return { events: bare, lengths, numbers };
}

export function joinNumbers({ events, lengths, numbers }: SplitEvents): EpisodeEvent[] {
  let [taken, at] = [0, 0];
  function nextList(): number[] {
    const list: number[] = [];
    for (const end = at + (lengths[taken++] ?? 0); at < end; at++) list.push(numbers[at] as number);
    return list;
  }
  return events.map((event) =>
    event.kind === 'generation' ? { ...event, tokens: nextList(), offsets: nextList(), logprobs: nextList() } : event,
  );
}
