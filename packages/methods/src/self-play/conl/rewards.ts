import {
  type Episode,
  type Generation,
  generationById,
  type Reward,
  rewardFromGrade,
  sum,
  type Task,
} from '@sparring/core';
import type { ConlConfig } from './config';
import { critiqueSpan } from './critiques';
import { readSolution } from './parse';
import type { ConversationOutcome } from './play';
import { readRanking, votesIn } from './ranking';
import type { SolutionTag } from './sections';
import { formatStatus, majorities, type Query, type Solution } from './solutions';
import { type Payout, type Tally, tally } from './tally';
import { turnId } from './turns';

/** r_sol = V_final */
function solutionReward({ generation, status }: Solution, agent: number, { final }: Tally, config: ConlConfig): Reward {
  const score = final.scores[agent] ?? 0;
  const [wins, losses] = [sum(final.wins[agent] ?? []), sum(final.wins.map((row) => row[agent] ?? 0))];
  return {
    name: 'solution',
    generation,
    value: score,
    weight: config.w1,
    status,
    explanation: {
      formula: '{finalScore}',
      inputs: { finalScore: score },
      note: `The Bradley-Terry score of its revision, which won ${wins} and lost ${losses} of the final comparisons. A tie is half of each.`,
    },
  };
}

/** A reply with no solution in it, such as a thought that was cut off, must not share in its agent's score. */
function noSolutionReward(reply: Generation, config: ConlConfig): Reward {
  return {
    name: 'solution',
    generation: reply.id,
    value: 0,
    weight: config.w1,
    status: formatStatus(reply, false),
    explanation: { formula: '0', inputs: {}, note: 'The reply holds no solution.' },
  };
}

/** r_diag = β Σ max(0, V_final − V_init) over the critic's targets. It pays the critique, never the blind ranking. */
function diagnosticReward(review: Generation, payouts: Payout[], config: ConlConfig): Reward {
  const [to, from] = config.diagDirection === 'gain' ? ['after', 'before'] : ['before', 'after'];
  const terms = payouts.map(({ target }) => `max(0, {${to}${target}} − {${from}${target}})`);
  const scores = payouts.flatMap(({ target, before, after }) => [
    [`before${target}`, before],
    [`after${target}`, after],
  ]);
  return {
    name: 'diagnostic',
    generation: review.id,
    // Empty when there is no critique, so that nothing of the reply is paid.
    span: critiqueSpan(review) ?? [0, 0],
    value: sum(payouts.map(({ paid }) => paid)),
    weight: config.w2,
    status: formatStatus(review, payouts.length > 0),
    explanation: {
      formula: `{beta} × (${terms.join(' + ') || '0'})`,
      inputs: { beta: config.beta, ...Object.fromEntries(scores) },
      note: payouts.length > 0 ? "Each target's score before and after it revised." : 'It criticised no other agent.',
    },
  };
}

/** r_meta: the share of a ranker's comparisons that the majority shares. */
function alignmentReward(verdict: Generation, agent: number, { alignment }: Tally, config: ConlConfig): Reward {
  const { agreed = 0, pairs = 0, share = 0 } = alignment[agent] ?? {};
  const ranking = readRanking(verdict, 'final_ranking', alignment.length);
  return {
    name: 'alignment',
    generation: verdict.id,
    value: share,
    weight: config.w3,
    status: formatStatus(verdict, votesIn(ranking) > 0),
    explanation: {
      formula: '{agreed} / max(1, {pairs})',
      inputs: { agreed, pairs },
      note: 'A pair is left out if its vote is split evenly and nobody called it a tie.',
    },
  };
}

/** SRT: 1 where the voter's answer is the most common one. `paid` are the same agents' solutions that take the reward. */
export function majorityRewards(voters: readonly Solution[], paid = voters): Reward[] {
  const winners = majorities(voters);
  const majority = winners.map((agent) => voters[agent]?.answer).join(' | ') || null;
  return paid.map(({ generation, status }, agent) => {
    const { answer = null, sameAs = null } = voters[agent] ?? {};
    const agrees = sameAs !== null && winners.includes(sameAs);
    const miss = answer === null ? 'unparseable' : 'wrong';
    return {
      name: 'majority',
      generation,
      value: agrees ? 1 : 0,
      weight: 1,
      status: status === 'ok' && !agrees ? miss : status,
      explanation: { formula: 'matches({answer}, {majority})', inputs: { answer, majority } },
    };
  });
}

export function gradeRewards(solutions: readonly Solution[], task: Task): Reward[] {
  return solutions.flatMap(({ generation, grade }) =>
    grade ? [rewardFromGrade('correct', generation, grade, task.answers)] : [],
  );
}

export function scoreConversation(episode: Episode<Query, ConversationOutcome>, config: ConlConfig): Reward[] {
  const { initial, revised } = episode.outcome;
  switch (config.reward) {
    case 'srt_single':
      return majorityRewards(initial);
    case 'srt_multi':
      return [...majorityRewards(revised, initial), ...majorityRewards(revised)];
    case 'ground_truth':
      return gradeRewards([...initial, ...revised], episode.problem.input.task);
    case 'conl': {
      const result = tally(episode, config);
      const reply = (round: 'critic' | 'ranker', agent: number) => generationById(episode, turnId(round, agent));
      const paid = (solutions: Solution[], tag: SolutionTag) =>
        solutions.map((solution, agent) => {
          const written = generationById(episode, solution.generation);
          return readSolution(written, tag)
            ? solutionReward(solution, agent, result, config)
            : noSolutionReward(written, config);
        });
      return [
        ...paid(initial, 'initial_solution'),
        ...result.payouts.map((payouts, agent) => diagnosticReward(reply('critic', agent), payouts, config)),
        ...paid(revised, 'revised_solution'),
        ...revised.map((_, agent) => alignmentReward(reply('ranker', agent), agent, result, config)),
      ];
    }
  }
}
