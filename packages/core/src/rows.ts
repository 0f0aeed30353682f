export const DATASET_KINDS = ['tasks', 'corpus', 'rubrics', 'conversations'] as const;
export type DatasetKind = (typeof DATASET_KINDS)[number];

export interface Message {
  role: 'system' | 'user' | 'assistant';
  content: string;
  /** Text that the environment put inside the assistant's turn, such as search results. The turn goes on after it. */
  inline?: boolean;
  /** Ids of stored images. Each takes the place of one `<image>` in the content, or else goes before it. */
  images?: string[];
}

/** A negative weight marks a fault: meeting the criterion lowers the score. */
export interface Criterion {
  name: string;
  description: string;
  weight: number;
  /** A factual criterion rests on `evidence`, and a logical one asks for synthesis or comparison. */
  type?: 'factual' | 'logical';
  evidence?: string[];
}

/** Either Python statements that must not raise, or a standard input with the output that it must give. */
export type CodeTest = { assertion: string } | { input: string; output: string };

/** A row of a `tasks` or `rubrics` dataset. */
export interface Task {
  question: string;
  /** Every accepted answer; empty for an open-ended prompt. With `choices`, the right option's letter. */
  answers: string[];
  /** Option texts, without their letters. */
  choices?: string[];
  solution?: string;
  rubric?: Criterion[];
  tests?: CodeTest[];
  /** Ids of stored images. */
  images?: string[];
  meta?: Record<string, unknown>;
}

export interface Passage {
  title: string;
  text: string;
  /** The part of a mixed corpus that it comes from. */
  source?: string;
  /** Ids of stored images. */
  images?: string[];
  meta?: Record<string, unknown>;
}

export interface Conversation {
  messages: Message[];
  meta?: Record<string, unknown>;
}

export interface RowByKind {
  tasks: Task;
  corpus: Passage;
  rubrics: Task;
  conversations: Conversation;
}
export type Row = RowByKind[DatasetKind];
