import type { Format } from '../episode';
import type { prompts } from '../prompts';
import type { Reading, SpiceTask } from '../task';

type PromptName = keyof typeof prompts;

/** How the roles are spoken to and how their visible replies are read. Each `write…` gives the text that follows the opening. */
export interface Style {
  prompts: Record<'document' | 'noDocument' | 'format' | Format['kind'] | 'reasoner', PromptName>;
  format: { opening?: string; stop?: string[] };
  challenger: { opening?: string };
  reasoner: { opening?: string; stop?: string[] };

  readFormat(text: string): Format | null;
  readTask(text: string, kind: Format['kind']): Reading;
  /** The part of a Challenger's cut-off reply that can be taken as final. */
  finishedPart(text: string): string;
  /** The part of a reply that is graded; empty if it gives no answer. */
  readAnswer(text: string): string;

  writeFormat(format: Format): string;
  writeTask(task: SpiceTask): string;
  writeAnswer(task: SpiceTask): string;
}
