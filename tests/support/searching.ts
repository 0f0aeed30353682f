import type { Datum } from '@sparring/models';
import type { TestPlatform } from './platform';

export const CAPITALS = { France: 'Paris', Italy: 'Rome', Spain: 'Madrid' };

/** A corpus and its questions, as the `data` of a spec. */
export async function capitalsData(platform: TestPlatform) {
  const all = Object.entries(CAPITALS);
  const passages = all.map(([title, city]) => ({ title, text: `${city} is the capital of ${title}.` }));
  const tasks = all.map(([country, city]) => ({ question: `What is the capital of ${country}?`, answers: [city] }));
  return {
    corpus: await platform.dataset('countries', 'corpus', passages),
    train: await platform.dataset('capitals', 'tasks', tasks),
  };
}

const textOf = (tokens: number[]) => tokens.map((token) => (token < 256 ? String.fromCharCode(token) : '¶')).join('');

/** What the scripted server was given to train: each unbroken stretch of text that has a weight or an advantage. */
export function trainedStretches({ tokens, weights, advantages }: Datum): { text: string; pulls: number[] }[] {
  const stretches: { text: string; pulls: number[] }[] = [];
  const all = weights ?? advantages ?? [];
  all.forEach((pull, t) => {
    if (pull === 0) return;
    if (!all[t - 1]) stretches.push({ text: '', pulls: [] });
    const open = stretches[stretches.length - 1];
    open.text += textOf([tokens[t + 1]]);
    open.pulls.push(pull);
  });
  return stretches;
}

export const wholeText = ({ tokens }: Datum) => textOf(tokens);
