import { createRng, type Passage, promptFiller } from '@sparring/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fakeData, playFake } from '../../shared/testing/fake-context';
import { type SpiceConfig, spiceConfig } from './config';
import { demonstrations } from './demonstrations';
import type { Round } from './episode';
import { spice } from './index';
import { compactStyle } from './styles/compact';
import { answerOccursIn } from './task';
import { templateTask } from './template-task';

const SMALL = { style: 'compact', taskFormat: 'free_form', documentTokens: 64, challengerTokens: 40 } as const;
const untitled = (...texts: string[]): Passage[] => texts.map((text) => ({ title: '', text }));

function demonstrate(rows: Passage[], config: Partial<SpiceConfig>, count = 6, seed = 0) {
  return demonstrations({
    config: spiceConfig.parse(config),
    prompt: promptFiller(spice.prompts),
    count,
    rng: createRng(seed),
    ...fakeData({ corpus: { kind: 'corpus', rows } }),
  });
}

describe('template questions', () => {
  it.each([
    ['Bees turn nectar into honey.', 'Bees turn nectar into what?', 'honey'],
    ['The capital of Argentina is Buenos Aires.', 'What is the capital of Argentina?', 'Buenos Aires'],
    ['A spider has eight legs.', 'A spider has how many legs?', 'eight'],
    ['She was born in 1815.', 'When was Ada born?', '1815'],
    ['Mozart (a composer) was born in Salzburg.', 'Where was Mozart born?', 'Salzburg'],
    ['A young frog is called a tadpole.', 'What is a young frog called?', 'tadpole'],
    ['北京是中国的首都。', '北京是中国的___?', '首都'],
    ['Волга впадает в море.', 'Волга впадает в ___?', 'море'],
  ])('turns %j into a question', (sentence, question, answer) => {
    expect(templateTask(sentence, 'Ada', 32)?.task).toMatchObject({ question, answer });
  });

  it('does not give the answer away', () => {
    expect(templateTask('The city of Paris is called Paris.', '', 32)?.task.question).toBe('The city of what?');
  });
});

describe('demonstrations', () => {
  const passage = { title: 'Bees', text: 'Bees turn nectar into honey.' };

  it.each(['paper', 'compact'] as const)(
    'in the %s style are valid moves, with the prompts of real play',
    async (style) => {
      for (const seed of [0, 1, 2, 3]) {
        const config = { style, groupSize: 2 };
        const [task, answer, format] = await demonstrate([passage], config, 3, seed);
        const episode = await playFake(
          spice,
          { game: 'self_play', key: 'k', title: '', input: { passage } },
          {
            config,
            reply({ id, role, messages, opening }) {
              const shown = id.startsWith('format') ? format : role === 'challenger' ? task : answer;
              expect({ role, messages, opening }).toEqual({ ...shown, reply: undefined });
              return shown!.reply;
            },
          },
        );
        const answers = (episode.outcome as Round).attempts.flatMap((attempt) => attempt.answers);
        expect(answers.map(({ grade }) => grade.status)).toEqual(['ok', 'ok', 'ok', 'ok']);
      }
    },
  );

  it.each([
    ['Arabic', 'القاهرة هي عاصمة مصر وأكبر مدنها.'],
    ['Thai', 'กรุงเทพมหานครเป็นเมืองหลวงของประเทศไทย'],
    ['Korean', '서울은 대한민국의 수도이다.'],
    ['two words', 'Hello world'],
    ['a megabyte without a full stop', Array.from({ length: 150_000 }, (_, i) => `w${i}`).join(' ')],
  ])('can be made from %s, and stay short', async (_, text) => {
    const shown = await demonstrate(untitled('!!!', text), SMALL, 4);
    expect(shown.map(({ role }) => role)).toEqual(['challenger', 'reasoner', 'challenger', 'challenger']);
    for (const { messages, reply } of shown) expect(messages[0]!.content.length + reply.length).toBeLessThan(400);
  });

  it('hold only tasks that are valid and grounded, whatever the text', async () => {
    const word = fc.oneof(
      fc.string({ unit: 'grapheme', maxLength: 6 }),
      fc.constantFrom('Paris', '1815', 'is.', 'Answer:', '\n'),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(word, { maxLength: 80, size: 'max' }), async (words) => {
        const [shown] = await demonstrate([...untitled(words.join(' ')), passage], SMALL, 2);
        const { task } = compactStyle.readTask(shown!.opening + shown!.reply, 'free_form');
        expect(task && answerOccursIn(task, shown!.messages[0]!.content)).toBe(true);
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('say what to do when the corpus has no sentences', async () => {
    await expect(demonstrate(untitled('…', '42'), SMALL)).rejects.toThrow(/warmStart\.steps/);
  });
});
