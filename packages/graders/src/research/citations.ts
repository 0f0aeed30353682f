import { findTags, mean, type Span, sum } from '@sparring/core';

/** A cited span of a report, or a whole stretch between two. */
export interface ReportClaim {
  text: string;
  span: Span;
  /** Null for an uncited stretch. */
  ids: string[] | null;
}

/** Null where the judge gave no verdict. */
export interface ClaimVerdict extends ReportClaim {
  recall: number | null;
  precision: number | null;
}

const IDS = /(?:^|\s)(?:ids?|sources?|refs?)\s*=(.*?)(?=\s[\w-]+\s*=|$)/is;
const FULL_SOURCES = 6;

function idsIn(attributes: string): string[] | undefined {
  const [, listed] = IDS.exec(attributes) ?? [];
  return listed
    ?.split(/[\s,"'“”]+|;(?=\s|[A-Z]\d)/)
    .map((id) => id.replace(/^[[\\]+|[\]\\]+$/g, ''))
    .filter(Boolean);
}

export function claimsOf(report: string): ReportClaim[] {
  const cited = findTags(report, ['cite']).flatMap(({ content: text, span, attributes }): ReportClaim[] => {
    const ids = idsIn(attributes);
    return ids ? [{ text, span, ids }] : [];
  });
  return [0, ...cited.map(({ span }) => span[1])].flatMap((start, i) => {
    const end = cited[i]?.span[0] ?? report.length;
    const text = report.slice(start, end).trim();
    // The full stop after a citation is no claim.
    const between: ReportClaim[] = /[\p{L}\p{N}]/u.test(text) ? [{ text, span: [start, end], ids: null }] : [];
    return [...between, ...cited.slice(i, i + 1)];
  });
}

export function claimF1({ recall, precision }: Pick<ClaimVerdict, 'recall' | 'precision'>): number | null {
  if (recall === null || precision === null) return null;
  return recall + precision === 0 ? 0 : (2 * recall * precision) / (recall + precision);
}

/** How evenly sources are spread over the report. Positions run from 0 to 1. */
export function spreadOf(positions: readonly number[]): number {
  if (positions.length < 2) return positions.length * 0.3;
  const stops = [0, ...[...positions].sort((a, b) => a - b), 1];
  const even = 1 / (positions.length + 1);
  const unevenness = mean(stops.slice(1).map((stop, i) => Math.abs(stop - (stops[i] ?? 0) - even))) ?? 0;
  const reach = Math.min((Math.max(...positions) - Math.min(...positions)) / 0.6, 1);
  const centring = Math.max(0, 1 - 2 * Math.abs(sum(positions) / positions.length - 0.5));
  return 0.4 * reach + 0.4 * Math.max(0, 1 - unevenness / even) + 0.2 * centring;
}

function isMeaningful({ text }: ReportClaim): boolean {
  const words = text.split(/\s+/).filter(Boolean);
  return words.length >= 6 || (words.length >= 4 && words.join('').length >= 18);
}

export function citationForm(report: string, isRetrieved: (id: string) => boolean) {
  const cited = claimsOf(report).filter(({ ids }) => ids);
  const named = [...new Set(cited.flatMap(({ ids }) => ids ?? []))];
  const real = named.filter(isRetrieved);
  const positionOf = (id: string) =>
    (mean(cited.filter(({ ids }) => ids?.includes(id)).map(({ span }) => sum(span) / 2)) ?? 0) / report.length;
  return {
    valid: real.length / (named.length || 1),
    meaningful: cited.filter(isMeaningful).length / (cited.length || 1),
    spread: spreadOf(real.map(positionOf)),
    sources: Math.min(real.length / FULL_SOURCES, 1),
  };
}
export type CitationForm = ReturnType<typeof citationForm>;

export const formScore = ({ valid, meaningful, spread, sources }: CitationForm) =>
  valid * meaningful * (0.7 + 0.1 * spread + 0.2 * sources);

/** Claims without a verdict leave the mean. Null when that leaves none of them. */
export function citationScore(verdicts: readonly Pick<ClaimVerdict, 'recall' | 'precision'>[], form: CitationForm) {
  const f1 = verdicts.length === 0 ? 0 : mean(verdicts.map(claimF1).filter((each) => each !== null));
  return { f1, form: formScore(form), score: f1 === null ? null : 0.6 * f1 + 0.4 * formScore(form) };
}
