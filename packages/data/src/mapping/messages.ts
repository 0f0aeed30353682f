import { type Conversation, type Message, UserError } from '@sparring/core';
import { type Fields, isFields } from '../formats/reading';
import type { Mapping } from '../options/mapping';
import { quote, type Warn } from '../text/clean';
import { letterAt, readChoices } from './choices';
import { IMAGE_MARK, isImagePart, placeImages, readImages, referenceOf } from './images';
import { firstField, IncompleteRow, isBlank, listOf, structured, textOf, valueAt } from './values';

const ROLES = new Map<string, Message['role']>([
  ...['system', 'developer'].map((name) => [name, 'system'] as const),
  ...['user', 'human', 'prompter'].map((name) => [name, 'user'] as const),
  ...['assistant', 'gpt', 'chatgpt', 'model', 'bot', 'ai'].map((name) => [name, 'assistant'] as const),
]);

const roleOf = (item: unknown) => (isFields(item) ? firstField(item, 'role', 'from', 'speaker') : undefined);

export function isChat(value: unknown): boolean {
  const list = structured(value);
  return Array.isArray(list) && roleOf(list[0]) !== undefined;
}

export function endsWithReply(value: unknown): boolean {
  return ROLES.get(String(roleOf(listOf(structured(value)).at(-1))).toLowerCase()) === 'assistant';
}

const partsOf = (item: Fields) => listOf(firstField(item, 'content', 'value', 'text'));

/** What the parts of a chat's messages say of their images. */
export function chatImages(value: unknown): string[] {
  const parts = listOf(structured(value)).filter(isFields).flatMap(partsOf);
  return parts.filter(isImagePart).flatMap((part) => referenceOf(part) ?? []);
}

function contentOf(item: Fields, warn: Warn): string {
  const parts = partsOf(item).map((part) => {
    if (isImagePart(part)) return IMAGE_MARK;
    if (!isFields(part)) return textOf(part, 'message', warn);
    if (typeof part.text === 'string') return textOf(part.text, 'message', warn);
    throw new UserError('a message has a part that is neither text nor an image. Remove that part or the row.');
  });
  return parts.join('\n\n');
}

export function readMessages(value: unknown, warn: Warn): Message[] {
  return listOf(structured(value)).map((item, index) => {
    // A bare list of texts alternates between the user and the assistant.
    if (!isFields(item)) return { role: index % 2 ? 'assistant' : 'user', content: textOf(item, 'message', warn) };
    const name = String(roleOf(item) ?? '');
    const role = ROLES.get(name.trim().toLowerCase());
    if (!role || listOf(item.tool_calls).length) {
      const problem = role ? 'has tool calls' : `has the role ${quote(name)}`;
      throw new UserError(`message ${index + 1} ${problem}. Rewrite it as text from system, user or assistant.`);
    }
    const images = chatImages([item]);
    return { role, content: contentOf(item, warn), ...(images.length > 0 && { images }) };
  });
}

function chatQuestion(value: unknown, warn: Warn): string {
  const messages = readMessages(value, warn);
  const asked = messages.slice(0, messages.findLastIndex(({ role }) => role === 'user') + 1);
  const turns = asked.filter(({ role }) => role !== 'system');
  if (turns.length < asked.length) warn('the system message was left out of the question.');
  if (turns.length <= 1) return turns[0]?.content ?? '';
  warn('a prompt of several turns was joined into one question.');
  return turns.map(({ role, content }) => `${role === 'user' ? 'User' : 'Assistant'}: ${content}`).join('\n\n');
}

/** Joins the question's fields, each of which is a text or a chat prompt. */
export function readQuestion(record: Fields, paths: string[] = [], warn: Warn): string {
  const parts = paths.map((path) => {
    const value = valueAt(record, path);
    if (isChat(value)) return chatQuestion(value, warn);
    return listOf(value)
      .map((item) => textOf(item, 'question', warn))
      .join('\n\n');
  });
  const question = parts.filter(Boolean).join('\n\n');
  if (!question) throw new IncompleteRow('question', paths);
  return question;
}

function questionWithChoices(record: Fields, mapping: Mapping, warn: Warn): string {
  const choices = mapping.choices ? readChoices(record, mapping.choices, warn).texts : [];
  const lines = choices.map((text, index) => `${letterAt(index)}. ${text}`);
  return [readQuestion(record, mapping.question, warn), lines.join('\n')].filter(Boolean).join('\n\n');
}

export function toConversation(record: Fields, mapping: Mapping, warn: Warn): Conversation {
  const prompt = valueAt(record, mapping.messages ?? mapping.question?.[0]);
  const messages: Message[] =
    mapping.messages || (mapping.question?.length === 1 && isChat(prompt))
      ? readMessages(prompt, warn)
      : [{ role: 'user', content: questionWithChoices(record, mapping, warn) }];

  const system = textOf(valueAt(record, mapping.system), 'system message', warn);
  if (system && messages[0]?.role !== 'system') messages.unshift({ role: 'system', content: system });
  const response = valueAt(record, mapping.response);
  if (isChat(response)) messages.push(...readMessages(response, warn));
  else if (!isBlank(response)) messages.push({ role: 'assistant', content: textOf(response, 'response', warn) });

  if (!messages.some(({ role, content }) => role === 'assistant' && content)) {
    throw new IncompleteRow("assistant's reply", mapping.response ?? mapping.messages);
  }
  if (mapping.images) placeImages(messages, readImages(record, mapping.images));
  return { messages };
}
