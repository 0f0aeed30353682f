import type { SpecIssue } from '@sparring/core';
import { createContext, use } from 'react';
import type { Draft, Path } from '../spec/draft';
import type { Schema } from '../spec/schema';

export interface NodeProps {
  schema: Schema;
  path: Path;
  value: unknown;
  /** `undefined` goes back to the default. */
  onChange(value: unknown): void;
}

interface FormState {
  draft: Draft;
  /** The spec's whole schema. */
  schema: Schema;
  issues: SpecIssue[];
  setDraft(draft: Draft): void;
}

export const FormContext = createContext<FormState>({ draft: {}, schema: {}, issues: [], setDraft() {} });

export function useIssues() {
  const { issues } = use(FormContext);
  return {
    at: (path: Path) =>
      issues
        .filter((issue) => issue.path === path.join('.'))
        .map(({ message }) => message)
        .join(' ') || undefined,
    under: (path: Path) => issues.some((issue) => `${issue.path}.`.startsWith(`${path.join('.')}.`)),
  };
}
