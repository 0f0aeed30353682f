import {
  type Credit,
  creditGroup,
  type Generation,
  type Grade,
  range,
  rewardFromGrade,
  type ScoredEpisode,
} from '@sparring/core';

export const SAMPLES = 8;
const WORDS = 'so the total of both boxes is twelve and each class then needs another order which leaves three'.split(
  ' ',
);

function generation(sample: number, length: number): Generation {
  const noise = range(length).map((t) => Math.abs(Math.sin(sample * length + t) * 43_758.5453) % 1);
  const pieces = noise.map((draw, t) => (t % 80 === 79 ? '.\n\n' : ` ${WORDS[Math.floor(draw * WORDS.length)]}`));
  let offset = 0;
  return {
    kind: 'generation',
    id: `policy/${sample}`,
    role: 'policy',
    model: 'policy',
    version: 0,
    messages: [{ role: 'user', content: 'Is the order complete?' }],
    promptText: 'Is the order complete?',
    promptTokens: range(5),
    text: pieces.join(''),
    tokens: noise.map((draw) => Math.floor(draw * 150_000)),
    logprobs: noise.map((draw) => Math.fround(-3 * draw)),
    offsets: pieces.map((piece) => {
      offset += piece.length;
      return offset - piece.length;
    }),
    stop: 'stop',
    maxTokens: length,
    usage: { prompt: 5, sampled: length },
  };
}

/** A GRPO episode of so many sampled tokens in all. */
export function sampleEpisode(tokens: number): { episode: ScoredEpisode; credits: Credit[] } {
  const events = range(SAMPLES).map((sample) => generation(sample, Math.ceil(tokens / SAMPLES)));
  const answers = events.map(({ id }, i) => {
    const grade: Grade = { score: i % 2, correct: i % 2 === 1, status: i % 2 ? 'ok' : 'wrong', extracted: `${i % 2}` };
    return { generation: id, grade };
  });
  const rewards = answers.map(({ generation, grade }) => rewardFromGrade('correct', generation, grade, ['1']));
  const input = { task: { question: 'Is the order complete?', answers: ['1'] }, samples: SAMPLES, temperature: 1 };
  const problem = { game: 'answer', key: 'order', title: 'Is the order complete?', input };
  const episode = { index: 0, problem, events, outcome: { answers }, rewards };
  return {
    episode,
    credits: creditGroup(
      'order',
      events.map(({ id }) => ({ episode, generation: id })),
      'mean',
    ),
  };
}
