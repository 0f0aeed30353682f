// Writes the made-up corpus and questions that the search examples use: tsx scripts/make-atlas.ts
import { writeFileSync } from 'node:fs';
import { createRng, range } from '@sparring/core';
import {
  casesAbout,
  drawResident,
  drawTown,
  residentPassage,
  townPassage,
} from '../packages/methods/src/shared/search/atlas';

const HELD_OUT = 30;

const rng = createRng('atlas');
const distinct = <T extends { name: string }>(all: T[]) => [...new Map(all.map((each) => [each.name, each])).values()];
const towns = distinct(range(80).map(() => drawTown(rng)));
const residents = distinct(range(200).map(() => drawResident(rng, rng.pick(towns))));

function write(name: string, rows: object[]): void {
  const lines = rows.map((row) => `${JSON.stringify(row)}\n`);
  writeFileSync(new URL(`../examples/data/atlas-${name}.jsonl`, import.meta.url), lines.join(''));
}
const questions = (about: typeof residents) => rng.shuffle(about.flatMap(casesAbout).map(({ task }) => task));

write('corpus', [...residents.map(residentPassage), ...towns.map(townPassage)]);
write('train', questions(residents.slice(HELD_OUT)));
write('test', questions(residents.slice(0, HELD_OUT)));
