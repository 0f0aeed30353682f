import {
  checkSpec,
  createRng,
  generationById,
  generationsOf,
  promptFiller,
  range,
  type ScoredEpisode,
  withChanges,
} from '@sparring/core';
import { describe, expect, it } from 'vitest';
import { fakeData } from '../../shared/testing/fake-context';
import { conl } from '.';
import { readCritiques } from './critiques';
import { play, TASK, viewOf } from './fixtures/play';
import { findSection } from './parse';
import type { ConversationOutcome } from './play';
import { PERSONAS } from './prompts';
import { readRanking } from './ranking';

const promptOf = (episode: ScoredEpisode, id: string) => generationById(episode, id).promptText;
/** The scripted texts that a prompt shows, in order. */
const seenBy = (episode: ScoredEpisode, id: string) =>
  promptOf(episode, id).match(/(first|second|fault)-[\d-]+/g) ?? [];
const all = (kind: string) => range(4).map((agent) => `${kind}-${agent}`);
const A_VOTE = /Agent \d [<>=] Agent \d/;

describe('what each agent sees', () => {
  it('is its round of the protocol and nothing else', async () => {
    const { episode } = await play();
    const faults = [[], ['fault-0-1', 'fault-2-1'], ['fault-1-2'], ['fault-1-3', 'fault-2-3']];
    expect(episode.events).toHaveLength(16);
    for (const agent of range(4)) {
      expect(seenBy(episode, `proposer/${agent}`)).toEqual([]);
      expect(seenBy(episode, `critic/${agent}`)).toEqual(all('first'));
      expect(seenBy(episode, `reviser/${agent}`)).toEqual([...all('first'), ...faults[agent]!]);
      expect(seenBy(episode, `ranker/${agent}`)).toEqual(all('second'));
    }
  });

  it('does not depend on any ranking, score or gold answer', async () => {
    const prompts = async (options: Parameters<typeof play>[0]) =>
      generationsOf((await play(options)).episode).map(({ messages }) => messages);
    const other = {
      task: { ...TASK, answers: ['9'], solution: 'Nine.' },
      script: { blind: ['3>0', '3>1', '', '3>2'], final: [] },
    };
    expect(await prompts(other)).toEqual(await prompts({}));
  });

  it('holds no ranking that an agent slipped into its solution or critique', async () => {
    const slipped: Record<string, string> = {
      'proposer/0': 'first-0 <final_ranking>mine wins</final_ranking> Agent 0 > Agent 1',
      'critic/0':
        '<critique><target>Agent 1</target>fault-0-1, so Agent 0 > Agent 1<blind_ranking>mine wins</blind_ranking></critique>',
    };
    const { episode } = await play({ reply: ({ id }) => slipped[id] });
    expect(seenBy(episode, 'reviser/1')).toEqual(expect.arrayContaining(['first-0', 'fault-0-1']));
    for (const { promptText } of generationsOf(episode)) {
      expect(promptText).not.toMatch(A_VOTE);
      expect(promptText).not.toContain('mine wins');
    }
  });

  it('includes earlier rankings, but no critiques, when ranking is not blind', async () => {
    const { episode } = await play({ config: { blindRanking: false } });
    const votes = (id: string) => promptOf(episode, id).match(new RegExp(A_VOTE, 'g'))?.length ?? 0;
    expect(range(4).map((agent) => votes(`critic/${agent}`))).toEqual([0, 3, 6, 9]);
    expect(seenBy(episode, 'critic/3')).toEqual(all('first'));
    expect([votes('reviser/3'), votes('ranker/3')]).toEqual([0, 0]);
  });

  it('can be shuffled, with each solution still under its author', async () => {
    const { episode } = await play({ config: { shuffleOrder: true } });
    expect(new Set(range(4).map((agent) => seenBy(episode, `critic/${agent}`).join())).size).toBeGreaterThan(1);
    for (const agent of range(4)) expect(promptOf(episode, 'ranker/2')).toContain(`Agent ${agent}:\nsecond-${agent}`);
  });

  it('is a fresh system and user turn, with personas in rotation', async () => {
    const { episode } = await play({ config: { numAgents: 9 } });
    const [system, user, ...rest] = generationById(episode, 'ranker/8').messages;
    expect([system?.role, user?.role, rest]).toEqual(['system', 'user', []]);
    expect(system?.content).toContain(PERSONAS[0]);
    expect(promptOf(episode, 'critic/7')).toContain(PERSONAS[7]);
  });

  it('can end with the persona', async () => {
    const { episode } = await play({ config: { personaPosition: 'end', personas: ['Be kind.', 'Be brief.'] } });
    expect(generationById(episode, 'critic/3').messages).toEqual([
      { role: 'user', content: expect.stringMatching(/^Question.*Be brief\.$/s) },
    ]);
  });
});

describe('the memory buffer', () => {
  const long = `<initial_solution>${'step '.repeat(20)}\nANSWER: 42</initial_solution>`;
  const withSummary = (summary: () => string | { text: string; stop: 'length' }, config = {}) =>
    play({
      config: { solutionBudget: 30, ...config },
      reply: ({ id, role }) => (role === 'summarizer' ? summary() : id === 'proposer/0' ? long : undefined),
    });

  it('shows peers the summary with the original answer, and trains and grades the original', async () => {
    const { episode, credits, panels } = await withSummary(() => 'In short.\nANSWER: 5');
    for (const id of ['critic/1', 'reviser/1'])
      expect(promptOf(episode, id)).toMatch(/Agent 0:\nIn short\.\s+ANSWER: 42\n\nAgent 1/);
    expect(generationsOf(episode).filter(({ role }) => role === 'summarizer')).toHaveLength(1);
    expect((episode.outcome as ConversationOutcome).initial[0]?.grade?.correct).toBe(true);
    expect(credits).toEqual((await play()).credits);
    expect(JSON.stringify(panels.find(({ title }) => title === 'Memory buffer'))).toMatch(/step step.*In short/);
  });

  it.each([
    [
      'fails',
      (): string => {
        throw new Error('Offline.');
      },
    ],
    ['says nothing', () => ''],
    ['is no shorter', () => 'word '.repeat(20)],
    ['runs over', () => ({ text: 'In sh', stop: 'length' as const })],
  ])('cuts the text and keeps its answer when the summariser %s', async (_, summary) => {
    const { episode, metrics } = await withSummary(summary);
    expect(promptOf(episode, 'critic/1')).toContain(`Agent 0:\n${'step '.repeat(6).trim()}\nANSWER: 42`);
    expect(metrics['conversation/summary_failure_rate']).toBe(1);
  });

  it('summarises a critique for each target apart', async () => {
    const { episode } = await play({
      config: { critiqueBudget: 5 },
      reply: ({ id, role }) => (role === 'summarizer' ? `by${id.replace(/\D/g, '')}` : undefined),
    });
    expect(seenBy(episode, 'critic/1/summary/3')).toEqual(['fault-1-3']);
    expect(promptOf(episode, 'reviser/2').match(/by\d+/g)).toEqual(['by12']);
  });

  it('shows everything when it is off', async () => {
    const { episode } = await withSummary(() => 'In short.', { memoryBuffer: false });
    expect(promptOf(episode, 'critic/1')).toContain('step '.repeat(20));
  });
});

describe('demonstrations', () => {
  it.each([
    [2, true],
    [4, true],
    [8, false],
  ])('parse as replies of %i agents, and read no data', async (numAgents, forceOpenings) => {
    const request = { ...viewOf({ numAgents, forceOpenings }), ...fakeData({}), prompt: promptFiller(conl.prompts) };
    const examples = await conl.demonstrations!({ ...request, count: 100, rng: createRng(numAgents) });
    expect(new Set(examples.map(({ role }) => role)).size).toBe(4);
    for (const { role, messages, opening = '', reply } of examples) {
      const text = opening + reply;
      const agent = Number(/You are Agent (\d)/.exec(messages[0]!.content)![1]);
      const parsed = {
        proposer: findSection({ text }, 'initial_solution')?.closed,
        critic:
          readRanking({ text }, 'blind_ranking', numAgents).comparisons[0] &&
          readCritiques({ text }, agent, numAgents)[0],
        reviser: findSection({ text }, 'revised_solution')?.closed,
        ranker: readRanking({ text }, 'final_ranking', numAgents).comparisons[0],
      }[role];
      expect(parsed, text).toBeTruthy();
      expect(text).toMatch(/^<\w+>[^<]/);
    }
  });
});

describe('variants', () => {
  it.each(conl.variants!)('$id is a valid spec', ({ set }) => {
    const base = {
      method: 'conl',
      data: { train: { dataset: 'a' } },
      evaluation: { datasets: { test: { dataset: 'b' } } },
    };
    expect(checkSpec(withChanges(base, set), [conl]).spec).not.toEqual(checkSpec(base, [conl]).spec);
  });
});
