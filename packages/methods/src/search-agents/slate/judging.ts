import { type Context, type JudgeText, lastTag, readScore, replyOf, type Task } from '@sparring/core';
import { askingJudge, fenceData, qaNormalize } from '@sparring/graders';
import { questionText } from '../../shared/answer-game';
import { graded, type SearchRollout, type SearchStep, transcriptOf } from '../../shared/search';
import type { SlateConfig } from './config';
import { type Judged, RULES } from './rules';
import type { Candidate, Rubric, Verdict } from './tree';

/** Only a stated score counts, so that no number of the explanation is taken for it. */
export function readRating({ text, cut }: Pick<JudgeText, 'text' | 'cut'>): Omit<Verdict, 'rubric'> | null {
  const score = cut ? null : readScore(text, ['score', 'rating'], [-1, 0, 1]);
  return (
    score && { score: score.value, reason: lastTag(text, 'explanation')?.content ?? text.slice(0, score.at).trim() }
  );
}

/** Equal questions share one call, whose event hangs under the first candidate that asked. */
function judgeOnce(ctx: Context<SlateConfig>) {
  const asked = new Map<string, Promise<Verdict>>();
  const ask = async (rubric: Rubric, parent: string, content: string): Promise<Verdict> => {
    const result = await askingJudge(ctx)({
      id: `${parent}/${rubric}`,
      parent,
      messages: [{ role: 'user', content }],
      maxTokens: ctx.config.judgeTokens,
      attempts: ctx.config.judgeRetries + 1,
      read: readRating,
    });
    return { rubric, ...(result.ok ? result.value : { score: null, reason: result.error }) };
  };
  return (rubric: Rubric, parent: string, { history, thought, action, golds }: Judged) => {
    const content = ctx.prompt(rubric, {
      history: fenceData('history', history),
      thought: fenceData('thought', thought),
      [rubric]: fenceData(rubric, action),
      gold: fenceData('accepted_answers', golds.join('\n')),
    });
    const verdict = asked.get(content) ?? ask(rubric, parent, content);
    asked.set(content, verdict);
    return verdict;
  };
}

/** Scores each step's thought and action. Queries are scored before any of them is run. */
export function judgeCandidates(
  ctx: Context<SlateConfig>,
  task: Task,
  prefix: readonly SearchStep[],
  steps: readonly SearchStep[],
): Promise<Candidate[]> {
  const { reward, grader } = ctx.config;
  const judge = judgeOnce(ctx);
  const known = {
    history: `${questionText(task)}\n\n${transcriptOf({ steps: [...prefix] })}`.trim(),
    earlierQueries: prefix.flatMap(({ action }) => (action.kind === 'search' ? action.queries : [])),
    golds: task.answers,
  };
  const verdictOn = async (rubric: Rubric, parent: string, judged: Judged): Promise<Verdict> => {
    if (!(rubric === 'thinking' ? judged.thought : judged.action))
      return { rubric, score: -1, reason: 'There is nothing to judge.' };
    if (rubric === 'answer' && !task.answers.some(qaNormalize))
      return { rubric, score: null, reason: 'The task has no answer to compare with.' };
    return reward === 'rule' ? { rubric, ...RULES[rubric](judged) } : judge(rubric, parent, judged);
  };
  return Promise.all(
    steps.map(async (step): Promise<Candidate> => {
      const { generation: id, action } = step;
      const { thought, excused } = replyOf(step);
      if (action.kind !== 'search' && action.kind !== 'answer') return { ...step, verdicts: [] };
      const answer = action.kind === 'answer' ? action.answer : null;
      const judged = {
        ...known,
        thought: thought ?? '',
        action: action.kind === 'answer' ? action.answer : action.queries.join(' '),
      };
      const ofAction: Rubric[] = answer === null ? ['query'] : grader ? [] : ['answer'];
      const ofThought: Rubric[] = excused && !thought ? [] : ['thinking'];
      const rubrics = reward === 'em' ? [] : [...ofThought, ...ofAction];
      const verdicts = await Promise.all(rubrics.map((rubric) => verdictOn(rubric, id, judged)));
      const [whole] = await graded<SearchRollout>(ctx, grader, task, [
        { id, steps: [...prefix, step], ending: 'answered', answer },
      ]);
      return { ...step, verdicts, grade: whole?.grade };
    }),
  );
}
