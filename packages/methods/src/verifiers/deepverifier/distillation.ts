import {
  type Conversation,
  episodesOf,
  type Generation,
  type Message,
  replyOf,
  type ScoredEpisode,
} from '@sparring/core';
import { taggedText, turnOf } from '../../shared/search/turn';
import type { DeepVerifierConfig } from './config';
import { callsUnder, keptForDistillation, marksOf } from './metrics';
import type { LoopEpisode } from './play';

const LOOK_UP = /\/(?:check\/\d+|direct)\/\d+$/;
const LOOK_UP_STOPS = ['</search>', '</read>', '</answer>'];

/** A call with its reply. A look-up's chat repeats its earlier turns without their thoughts, which are put back. */
function chatOf(call: Generation, calls: readonly Generation[]): Message[] {
  const messages = call.messages.map((message, i) => {
    const turn = calls.find(({ id }) => id === call.id.replace(/\d+$/, String((i + 1) / 2)));
    const thought = message.role === 'assistant' && turn && replyOf(turn).thought;
    return thought ? { ...message, content: `<think>${thought}</think>${message.content}` } : message;
  });
  const content = taggedText(turnOf(call, LOOK_UP.test(call.id) ? LOOK_UP_STOPS : []));
  return [...messages, { role: 'assistant', content }];
}

/**
 * The verifier's calls. One that a later call repeats or goes on from is left out, since that one holds it, and so is
 * one that was cut off.
 */
export function conversationsOf(episode: LoopEpisode): Conversation[] {
  const calls = callsUnder(episode, 'sample/0/round/0/verify');
  return calls
    .filter(
      ({ role, messages }, i) =>
        !calls.slice(i + 1).some((later) => later.role === role && later.messages[0]?.content === messages[0]?.content),
    )
    .filter((call) => !replyOf(call).truncated)
    .map((call) => ({
      messages: chatOf(call, calls),
      meta: { task: episode.problem.key, call: call.id.split('/verify/')[1] },
    }));
}

/** Only verifications in which every stage was readable and every look-up worked can teach. */
export function usableIn(episodes: ScoredEpisode[]) {
  return (episodesOf(episodes, 'verification') as LoopEpisode[]).flatMap((episode) =>
    episode.outcome.flatMap((played) => {
      const { answer, investigation: found } = played.rounds[0] ?? {};
      const sound = answer && found?.faults.length === 0 && !found.checks.some(({ failure }) => failure);
      return sound ? marksOf(episode, played).map((mark) => ({ ...mark, episode })) : [];
    }),
  );
}

export function emit(episodes: ScoredEpisode[], { config }: { config: DeepVerifierConfig }): Conversation[] {
  return [
    ...keptForDistillation(usableIn(episodes), config).flatMap(({ episode }) => conversationsOf(episode)),
    ...episodesOf<Conversation, null>(episodes, 'mix').map(({ problem }) => problem.input),
  ];
}
