import {
  type Attempt,
  type Context,
  type EventBase,
  findTags,
  findToolCalls,
  type InvestigateSettings,
  type JudgeText,
  type Message,
  queriesOf,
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
  /** It ended in a reply that was cut off before its action. */
  truncated?: true;
  /** On our side. */
  failure?: { status: 'judge_failed' | 'tool_failed'; error: string };
}

/** Untrusted text, made unable to close the tags around it or to end the turn. */
export const quoted = (text: string) => withoutControlTokens(withoutTags(text));

const REMINDER = 'That was no action. Write <search>…</search>, <read>…</read> or <answer>…</answer>.';
const LAST_TURN = '\nThis is your last turn, so answer now.';

type Taken = Omit<ResearchStep, 'event'>;

/** A model that was trained on tool calls may write one in the place of a tag. */
function calledAction(reply: string, actions: readonly string[]) {
  const [{ call, span } = {}] = findToolCalls(reply);
  const tag = actions.find((name) => call?.name.toLowerCase().split(/[._]/).includes(name));
  if (!call || !span || !tag) return undefined;
  const content =
    queriesOf(call.arguments)[0] ?? Object.values(call.arguments).find((each) => typeof each === 'string');
  return { tag, span, content: content ?? '' };
}

/** The first action of a turn. Its closing tag may be missing, unless the reply was cut off. */
export function readAction({ text, cut }: JudgeText, actions: readonly string[]): Taken {
  const reply = visibleReply(text);
  const found =
    findTags(reply, actions)[0] ?? calledAction(reply, actions) ?? findTags(reply, actions, { unclosed: !cut })[0];
  if (!found) return { thought: reply, action: 'invalid', argument: '' };
  const thought = reply.slice(0, found.span[0]).trim();
  return { thought, action: found.tag as ResearchStep['action'], argument: found.content };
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

export interface ResearchRequest extends EventBase {
  role: string;
  prompt: string;
  turns: number;
  python?: boolean;
  /** The agent is what is measured, so running out of tokens is its own fault and no failure on our side. */
  measured?: boolean;
}

/** An agent that searches and reads until it answers. Each turn sends the whole chat, so any endpoint can play it. */
export async function research(
  researcher: Researcher,
  { id, parent, role, prompt, turns, python, measured }: ResearchRequest,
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
      read(said) {
        const taken = readAction(said, actions);
        // A reminder would not help a model that spends its whole limit on a thought.
        const stalled = said.cut && taken.action === 'invalid' && (!taken.thought || turn === turns);
        return stalled && !measured ? null : { taken, stalled };
      },
    });
    if (!reply.ok) return { steps, answer: null, failure: { status: 'judge_failed', error: reply.error } };
    const step: ResearchStep = { event, ...reply.value.taken };
    steps.push(step);
    if (reply.value.stalled) return { steps, answer: null, truncated: true };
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
