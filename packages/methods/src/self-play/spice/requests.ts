import type { Message, Passage, Settings } from '@sparring/core';
import { questionText } from '../../shared/answer-game';
import type { SpiceConfig } from './config';
import { sliceText } from './corpus';
import type { Brief } from './episode';
import { compactStyle } from './styles/compact';
import { paperStyle } from './styles/paper';
import type { Style } from './styles/style';
import { ANSWER_TYPES, type SpiceTask } from './task';

// Play and the warm start both build their prompts here, so that the two cannot drift apart.

export function styleOf(config: SpiceConfig): Style {
  return config.style === 'compact' ? compactStyle : paperStyle;
}

const asUser = (content: string): Message[] => [{ role: 'user', content }];

/** A segment from the middle of an article needs its title to say what it is about. */
export function documentText({ title }: Passage, segment: string): string {
  const heading = sliceText(title.trim(), 0, 200);
  return segment.includes(heading) ? segment.trim() : `${heading}\n${segment.trim()}`;
}

export function formatRequest({ config, prompt }: Settings<SpiceConfig>, document: string) {
  const { prompts, format } = styleOf(config);
  return {
    role: 'challenger',
    messages: asUser(prompt(prompts.format, { document })),
    maxTokens: config.formatTokens,
    ...format,
  };
}

export function challengerRequest({ config, prompt }: Settings<SpiceConfig>, { document, format }: Brief) {
  const { prompts, challenger } = styleOf(config);
  const source = document === null ? prompt(prompts.noDocument) : prompt(prompts.document, { document });
  const answerType = format.answerType ?? ANSWER_TYPES.join(' or ');
  const messages = asUser(prompt(prompts[format.kind], { source, answerType }));
  return { role: 'challenger', messages, maxTokens: config.challengerTokens, ...challenger };
}

/** It takes the question and its options alone: the document and the gold answer never reach the Reasoner. */
export function reasonerRequest(
  { config, prompt }: Settings<SpiceConfig>,
  { question, choices }: Pick<SpiceTask, 'question' | 'choices'>,
) {
  const { prompts, reasoner } = styleOf(config);
  const messages = asUser(prompt(prompts.reasoner, { question: questionText({ question, choices, answers: [] }) }));
  return { role: 'reasoner', messages, maxTokens: config.reasonerTokens, ...reasoner };
}
