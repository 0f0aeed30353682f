// Stands in for the judge where no model is good enough to be one. It looks at names and numbers alone.
import { qaExact, qaF1, qaNormalize, qaWords } from '@sparring/graders';
import type { Rubric, Verdict } from './tree';

export interface Judged {
  /** The question and every step so far. */
  history: string;
  earlierQueries: string[];
  golds: readonly string[];
  thought: string;
  /** The query or the answer. */
  action: string;
}
type Ruling = Omit<Verdict, 'rubric'>;

const namesIn = (text: string) => (text.match(/(?<![\p{L}\p{N}])[\p{Lu}\p{N}][\p{L}\p{N}]*/gu) ?? []).flatMap(qaWords);

function byNames(names: readonly string[], history: string): Ruling {
  const known = new Set(qaWords(history.replace(/[<>()]/g, ' ')));
  const invented = names.find((name) => !known.has(name));
  if (invented) return { score: -1, reason: `"${invented}" is in neither the question nor the passages.` };
  return names.length > 0
    ? { score: 1, reason: 'It names what the question or the passages name.' }
    : { score: 0, reason: 'It names nothing.' };
}

export const RULES: Record<Rubric, (judged: Judged) => Ruling> = {
  // A sentence's first word has a capital without being a name.
  thinking: ({ thought, history }) => byNames(namesIn(thought.replace(/(^|[.!?]\s+)\p{L}+/gu, ' ')), history),
  query: ({ action, history, earlierQueries }) =>
    earlierQueries.map(qaNormalize).includes(qaNormalize(action))
      ? { score: -1, reason: 'It repeats an earlier search.' }
      : byNames(namesIn(action), history),
  answer({ action, golds }) {
    if (qaExact(action, golds)) return { score: 1, reason: 'It is an accepted answer.' };
    return qaF1(action, golds) > 0
      ? { score: 0, reason: 'It shares words with an accepted answer.' }
      : { score: -1, reason: 'It shares no word with an accepted answer.' };
  },
};
