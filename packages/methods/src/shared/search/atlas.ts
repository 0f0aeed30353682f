// A made-up world of people, towns and rivers. No model can know it, so its questions need a search.
import type { Passage, Rng, Task } from '@sparring/core';

const words = (text: string) => text.split(' ');
const GIVEN = words(
  'Ada Ben Cora Dan Eva Finn Gus Hana Ivo Jill Karl Lena Max Nora Otto Pia Ray Sara Tom Una Vera Will Yara Zoe',
);
const FAMILY = words(
  'Ash Bell Cole Drake Frost Gray Holt Kent Lane Moss Nash Page Reed Shaw Stone Vale Ward West Wolf York',
);
const JOBS = words('baker sailor painter doctor farmer teacher miner tailor judge nurse poet pilot');
const TOWN_STARTS = words('Oak Elm Mill Iron Salt Fox Red High Low Kings Sand Wood');
const TOWN_ENDS = words('ford ton bury wick port field');
const RIVERS = words('Amber Blue Swift Silver Crow Otter Pearl Willow Raven Thorn Swan Copper');

export interface Town {
  name: string;
  river: string;
}
export interface Resident {
  name: string;
  job: string;
  year: number;
  town: Town;
}

/** A question with the searches that answer it. */
export interface Case {
  task: Task;
  answer: string;
  /** `found` is what the passage gives: the next query, or the answer. */
  hops: { query: string; passage: Passage; found: string }[];
}

export const drawTown = (rng: Rng): Town => ({
  name: rng.pick(TOWN_STARTS) + rng.pick(TOWN_ENDS),
  river: rng.pick(RIVERS),
});

export function drawResident(rng: Rng, town = drawTown(rng)): Resident {
  return { name: `${rng.pick(GIVEN)} ${rng.pick(FAMILY)}`, job: rng.pick(JOBS), year: 1850 + rng.int(140), town };
}

export const townPassage = ({ name, river }: Town): Passage => ({
  title: name,
  text: `${name} lies on the ${river} river.`,
});

export function residentPassage({ name, job, year, town }: Resident): Passage {
  return { title: name, text: `${name}, a ${job}, was born in ${town.name} in ${year}.` };
}

/** Three questions of one hop, and then one of two. */
export function casesAbout(resident: Resident): Case[] {
  const { name, job, year, town } = resident;
  const first = (found: string) => ({ query: name, passage: residentPassage(resident), found });
  const asked = (question: string, hops: Case['hops']): Case => {
    const answer = hops.at(-1)?.found ?? '';
    return { task: { question, answers: [answer] }, answer, hops };
  };
  return [
    asked(`Where was ${name} born?`, [first(town.name)]),
    asked(`When was ${name} born?`, [first(String(year))]),
    asked(`What is the job of ${name}?`, [first(job)]),
    asked(`Which river flows by the birthplace of ${name}?`, [
      first(town.name),
      { query: town.name, passage: townPassage(town), found: town.river },
    ]),
  ];
}

/** A fresh case for a demonstration. Its facts hold only in its own passages, so it teaches reading and no knowledge. */
export function drawCase(rng: Rng): Case {
  return rng.pick(casesAbout(drawResident(rng)));
}
