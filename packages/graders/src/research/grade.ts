import { findTags, type Grade, lastTag, textAround } from '@sparring/core';
import { visibleReply } from '../extract/reply';
import { failure, fault, verdict } from '../grades';
import type { GradeRequest, GradingContext } from '../request';
import { type CitationForm, type ClaimVerdict, citationForm, citationScore, claimsOf } from './citations';
import { judgeAssessor, judgeClaims, type Rating, rateCriteria, ratedScore } from './judging';

const PASS_MARK = 0.5;
const MOST_SOURCES = 50;
const SOURCE_CHARACTERS = 8000;

const TOOL_TAGS = ['tool_call', 'tool_response', 'search', 'information'];

/** The answer, or else all that the writer said itself. A retrieved passage must not meet a criterion for it. */
function reportIn(response: string): string {
  const visible = visibleReply(response);
  const own = textAround(visible, findTags(visible, TOOL_TAGS)).join('');
  return lastTag(own, 'answer', { unclosed: true })?.content ?? own.trim();
}

export function ratingsGrade(ratings: readonly Rating[]): Grade {
  const { earned, possible, score } = ratedScore(ratings);
  if (ratings.length === 0)
    return failure('grader_failed', 'The task needs a rubric with a criterion of positive weight.');
  const missing = ratings.filter((rating) => rating.score === null);
  if (score === null) return failure('judge_failed', `Most of the rubric has no rating. ${missing[0]?.reason}`);
  const verdicts = ratings.flatMap(({ score: rating, reason, ...criterion }) =>
    rating === null
      ? []
      : [{ ...criterion, met: rating >= 2, degree: rating / 4, reason: `${rating} of 4. ${reason}` }],
  );
  const reason =
    missing.length > 0 ? `Left out for want of a rating: ${missing.map(({ name }) => name).join(', ')}.` : undefined;
  const working = { formula: '{earned} / {possible}', inputs: { earned, possible } };
  return { ...verdict(score >= PASS_MARK, null, { verdicts, reason, working }), score };
}

export function citationsGrade(claims: readonly ClaimVerdict[], given: CitationForm): Grade {
  const { f1, form, score } = citationScore(claims, given);
  if (score === null) return failure('judge_failed', 'The judge gave a verdict on none of the claims.');
  const missing = claims.filter(({ recall, precision }) => recall === null || precision === null).length;
  const reason = missing > 0 ? `${missing} of ${claims.length} claims are left out for want of a verdict.` : undefined;
  const working = { formula: '0.6 × {claim_f1} + 0.4 × {form}', inputs: { claim_f1: f1, form } };
  return { ...verdict(score >= PASS_MARK, null, { reason, working }), score };
}

export async function gradeByRatings(
  ctx: GradingContext,
  { id, parent, task, response }: GradeRequest,
): Promise<Grade> {
  const report = reportIn(response);
  if (!report) return fault('unparseable', 'The response is empty.');
  const rubric = task.rubric?.length ? task.rubric : (ctx.rubric ?? []);
  return ratingsGrade(await rateCriteria(judgeAssessor(ctx, parent), id, task.question, report, rubric));
}

/** Outside DeepRubric a citation's id is what the tool `read` takes: an address, or the id of a passage. */
export async function gradeCitations(ctx: GradingContext, { id, parent, response }: GradeRequest): Promise<Grade> {
  const report = reportIn(response);
  const named = [...new Set(claimsOf(report).flatMap(({ ids }) => ids ?? []))].slice(0, MOST_SOURCES);
  const sources = new Map<string, string>();
  for (const [i, url] of named.entries()) {
    const page = await ctx.tool('read')({
      id: `${id}/source/${i}`,
      parent,
      input: { url, maxCharacters: SOURCE_CHARACTERS },
    });
    if (!page.ok) return failure('tool_failed', page.error);
    if (page.value.ok) sources.set(url, page.value.text);
  }
  if (sources.size === 0) return verdict(false, null, { reason: 'It cites no source that exists.' });
  const claims = await judgeClaims(judgeAssessor(ctx, parent), id, report, sources);
  return citationsGrade(
    claims,
    citationForm(report, (each) => sources.has(each)),
  );
}
