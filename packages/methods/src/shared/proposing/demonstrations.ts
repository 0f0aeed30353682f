import { type Demonstration, type Passage, type Rng, range, type Settings } from '@sparring/core';
import {
  type Case,
  casesAbout,
  demonstrationHits,
  demonstrationsOf,
  drawResident,
  informationBlock,
  searchDemonstrations,
  townPassage,
} from '../search';
import type { ProposingConfig } from './config';
import { briefValues } from './proposal';
import { callText, type Part, protocolOf } from './protocol';

type Request = Settings<ProposingConfig> & { count: number; rng: Rng };
/** What follows the answer in a final turn, given the passage that holds it. */
type Ending = (passage: Passage | undefined) => string;

const searching = (config: ProposingConfig, query: string) => `<think>Look.</think>${callText(config, query)}`;

/** In turn: two questions of one hop about a person, one of two hops, and one about a town. */
function proposedCase(index: number, rng: Rng): Case {
  const resident = drawResident(rng);
  const cases = casesAbout(resident);
  if (index % 4 < 3) return index % 4 === 2 ? (cases.at(-1) as Case) : rng.pick(cases.slice(0, -1));
  const { name, river } = resident.town;
  const task = { question: `Which river flows by ${name}?`, answers: [river] };
  return { task, answer: river, hops: [{ query: name, passage: townPassage(resident.town), found: river }] };
}

export function proposerDemonstrations(
  request: Request,
  part: Part,
  values: Record<string, string> = {},
  ending: Ending = () => '',
): Demonstration[] {
  const { config, count, rng } = request;
  return range(count).flatMap((index) => {
    const { task, answer, hops } = proposedCase(index, rng);
    const [first, ...later] = hops;
    const protocol = protocolOf(request, part, { ...briefValues(first?.passage as Passage, hops.length), ...values });
    const { observe = informationBlock } = protocol;
    const final = `<think>Ask.</think><question>${task.question}</question><answer>${answer}</answer>${ending(hops.at(-1)?.passage)}`;
    const observations = later.map(({ passage }) =>
      observe(demonstrationHits(passage, config.topK, rng), { searches: 1, last: false }),
    );
    return demonstrationsOf(protocol, [...later.map(({ query }) => searching(config, query)), final], observations);
  });
}

export function solverDemonstrations(request: Request, part: Part, ending: Ending = () => ''): Demonstration[] {
  return searchDemonstrations(
    request,
    ({ question }) => protocolOf(request, part, { question }),
    ({ hops, answer }) => [
      ...hops.map(({ query }) => searching(request.config, query)),
      `<think>Done.</think><answer>${answer}</answer>${ending(hops.at(-1)?.passage)}`,
    ],
  );
}
