import { readThoughts, splitThought, stopEnd } from '@sparring/core';
import type { ChatBody, ChatResult } from './chat';
import type { Completion } from './completion';
import { closingStop } from './stops';

/** A completion, and the request that the server accepted for it. */
export interface Turn extends Completion {
  body: ChatBody;
}

const stopsSent = ({ body }: Turn) => (body.stop ?? []) as string[];

/** Whether a stop string ended the turn, or may have for all that the server says. */
export const mayHaveStopped = (turn: Turn) => stopsSent(turn).length > 0 && !turn.cutShort && turn.matchedStop !== null;

/** A schema holds from the first token on a server with no reasoning parser, so the model cannot think or close a thought. */
const isConstrained = ({ body, content }: Turn) => 'response_format' in body && /^\s*[{[]/.test(content);

/** No sign of a thought. It is a plain reply, or the inside of a thought that the template opened. */
export const isBare = (turn: Turn) =>
  !turn.reasoning && !turn.countsReasoning && !isConstrained(turn) && splitThought(turn.content).thought === null;

/** What a turn shows of whether the template opens a thought that the server leaves in the content. */
export function showsOpenTemplate(turn: Turn): boolean | undefined {
  if (isConstrained(turn)) return undefined;
  if (isBare(turn)) return turn.cutShort || mayHaveStopped(turn) ? undefined : false;
  return !turn.reasoning && Boolean(readThoughts(turn.content).asides[0]?.unopened);
}

function partsOf(turn: Turn, templateOpens: boolean): ReturnType<typeof splitThought> {
  const { content, reasoning, countsReasoning, cutShort } = turn;
  if (reasoning) return { thought: reasoning, visible: content.trimStart(), unfinished: !content.trim() };
  if (countsReasoning && !content) return { thought: null, visible: '', unfinished: cutShort };
  if (isConstrained(turn)) return { thought: null, visible: content, unfinished: false };
  if (templateOpens && isBare(turn)) return { thought: content, visible: '', unfinished: true };
  return splitThought(content);
}

function lostStop(turn: Turn, visible: string): string {
  if (!mayHaveStopped(turn)) return '';
  const stops = stopsSent(turn);
  return stops.find((stop) => stop === turn.matchedStop) ?? closingStop(visible, stops) ?? '';
}

/** Whether a stop string may have fired where it ends nothing: in a thought, or in a sentence that only names its tag. */
export function stoppedEarly(turn: Turn, templateOpens: boolean): boolean {
  if (!mayHaveStopped(turn)) return false;
  const { thought, visible, unfinished } = partsOf(turn, templateOpens);
  if (unfinished || ((thought !== null || turn.countsReasoning) && !visible.trim())) return true;
  const lost = lostStop(turn, visible);
  return lost !== '' && stopEnd(visible + lost, stopsSent(turn), []) === null;
}

export function resultOf(turn: Turn, stops: readonly string[], templateOpens: boolean): ChatResult {
  const { thought, visible, unfinished } = partsOf(turn, templateOpens);
  const whole = unfinished ? '' : visible + lostStop(turn, visible);
  const end = stopEnd(whole, stops, []);
  return {
    text: whole.slice(0, end ?? undefined),
    ...(thought && { reasoning: thought }),
    ...(unfinished && { unfinishedThought: true }),
    ...(turn.countsReasoning && !thought && { hiddenThought: true }),
    stop: turn.cutShort && end === null ? 'length' : 'stop',
    usage: turn.usage,
  };
}
