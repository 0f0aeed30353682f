import {
  type Attempt,
  type Context,
  type EventBase,
  type InvestigateSettings,
  type Message,
  withoutTags,
} from '@sparring/core';
import { visibleReply } from '../extract/reply';
import { clip } from '../grades';
import { withoutControlTokens } from '../judge/fence';
import type { Ask } from '../judge/text';

export interface Researcher {
  ask: Ask;
  tool: Context['tool'];
  settings: InvestigateSettings;
}

export interface ResearchStep {
  /** The model call that took it. */
  event: string;
  thought: string;
  action: 'search' | 'read' | 'python' | 'answer' | 'invalid';
  argument: string;
  result?: string;
}

export interface Research {
  steps: ResearchStep[];
  /** Null when the turns ran out, or on a failure. */
  answer: string | null;
  /** On our side. */
  failure?: { status: 'judge_failed' | 'tool_failed'; error: string };
}

/** Untrusted text, made unable to close the tags around it or to end the turn. */
export const quoted = (text: string) => withoutControlTokens(withoutTags(text));

const REMINDER = 'That was no action. Write <search>…</search>, <read>…</read> or <answer>…</answer>.';
const LAST_TURN = '\nThis is your last turn, so answer now.';

/** Some chat endpoints drop the stop string, so the closing tag may be missing from a reply that was not cut off. */
function readAction(text: string, cut: boolean, actions: readonly string[]): Omit<ResearchStep, 'event'> {
  const reply = visibleReply(text);
  const match = new RegExp(`<(${actions.join('|')})>([\\s\\S]*?)(?:</\\1>${cut ? '' : '|$'})`).exec(reply);
  if (!match) return { thought: reply, action: 'invalid', argument: '' };
  return {
    thought: reply.slice(0, match.index).trim(),
    action: match[1] as ResearchStep['action'],
    argument: match[2]?.trim() ?? '',
  };
}

async function act(
  { tool, settings }: Researcher,
  { event, action, argument }: ResearchStep,
): Promise<Attempt<string>> {
  const { topK, pageCharacters } = settings;
  const call = { id: `${event}/${action}`, parent: event };
  if (action === 'search') {
    const found = await tool('search')({ ...call, input: { query: argument, topK } });
    if (!found.ok) return found;
    // With one result there is nothing to choose from, so its address would only cost tokens.
    const lines = found.value.hits.map(
      ({ title, url, text }) => `${topK > 1 ? `${title} (${url}): ` : ''}${clip(text, pageCharacters / topK)}`,
    );
    return { ok: true, value: lines.join('\n') || 'No results.' };
  }
  if (action === 'read') {
    const page = await tool('read')({ ...call, input: { url: argument, maxCharacters: pageCharacters } });
    return page.ok
      ? { ok: true, value: page.value.ok ? `${page.value.title}\n${page.value.text}` : page.value.reason }
      : page;
  }
  const ran = await tool('python')({ ...call, input: { source: argument } });
  return ran.ok
    ? { ok: true, value: clip(`${ran.value.error ?? ''}\n${ran.value.stdout}`.trim(), pageCharacters) }
    : ran;
}

/** An agent that searches and reads until it answers. Each turn sends the whole chat, so any endpoint can play it. */
export async function research(
  researcher: Researcher,
  {
    id,
    parent,
    role,
    prompt,
    turns,
    python,
  }: EventBase & { role: string; prompt: string; turns: number; python?: boolean },
): Promise<Research> {
  const actions = ['search', 'read', 'answer', ...(python ? ['python'] : [])];
  const messages: Message[] = [{ role: 'user', content: prompt }];
  const steps: ResearchStep[] = [];
  for (let turn = 1; turn <= turns; turn++) {
    const event = `${id}/${turn}`;
    const reply = await researcher.ask({
      id: event,
      parent: turn === 1 ? parent : `${id}/1`,
      role,
      messages: [...messages],
      stop: actions.map((name) => `</${name}>`),
      maxTokens: researcher.settings.maxTokens,
      attempts: 1,
      read: ({ text, cut }) => readAction(text, cut, actions),
    });
    if (!reply.ok) return { steps, answer: null, failure: { status: 'judge_failed', error: reply.error } };
    const step: ResearchStep = { event, ...reply.value };
    steps.push(step);
    if (step.action === 'answer') return { steps, answer: step.argument };
    if (turn === turns) break;
    const usable = step.action !== 'invalid' && step.argument !== '';
    const result = usable ? await act(researcher, step) : undefined;
    if (result && !result.ok) return { steps, answer: null, failure: { status: 'tool_failed', error: result.error } };
    step.result = result?.value;
    const shown = result ? `<result>${quoted(result.value)}</result>` : REMINDER;
    messages.push(
      { role: 'assistant', content: turnText(step) || '(nothing)' },
      { role: 'user', content: shown + (turn === turns - 1 ? LAST_TURN : '') },
    );
  }
  return { steps, answer: null };
}

export function turnText({ thought, action, argument }: ResearchStep): string {
  return [thought, action !== 'invalid' && `<${action}>${argument}</${action}>`].filter(Boolean).join('\n');
}

/** A step as the verifier reads it. */
export function stepRecord({ thought, action, argument, result }: ResearchStep): string {
  return [thought, action !== 'invalid' && `${action}: ${argument}`, result].filter(Boolean).join('\n');
}
