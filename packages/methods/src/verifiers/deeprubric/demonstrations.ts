import { type Demonstration, type Rng, range, type Settings } from '@sparring/core';
import {
  asHit,
  demonstrationsOf,
  drawResident,
  residentPassage,
  toolCallText,
  toolResponse,
  townPassage,
} from '../../shared/search';
import type { DeepRubricConfig } from './config';
import { researchPrompt, sourceBlock } from './play';
import { questionAbout } from './rules';

const searchFor = (query: string) => `<think>Look.</think>${toolCallText('search', { query: [query] })}`;

/** Every other report stops after one search, so that RL has something to choose between. */
export function demonstrations(request: Settings<DeepRubricConfig> & { count: number; rng: Rng }): Demonstration[] {
  return range(request.count).flatMap((index) => {
    const resident = drawResident(request.rng);
    const passages = [residentPassage(resident), townPassage(resident.town)].slice(0, 1 + (index % 2));
    const report = passages.map(({ text }, i) => `<cite id="S${i + 1}">${text}</cite>`).join(' ');
    const observations = passages.map((passage, i) => {
      const block = sourceBlock(`S${i + 1}`, asHit(passage));
      return toolResponse(i + 1 === request.config.maxTurns ? `${block}\n${request.prompt('last_turn')}` : block);
    });
    const turns = [...passages.map(({ title }) => searchFor(title)), `<think>Done.</think><answer>${report}</answer>`];
    return demonstrationsOf(
      { role: 'policy', messages: researchPrompt(request, questionAbout(resident.name)) },
      turns,
      observations,
    );
  });
}
