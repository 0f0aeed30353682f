import {
  type DataAccess,
  type Demonstration,
  type GenerateRequest,
  type Passage,
  type Rng,
  type Settings,
  UserError,
} from '@sparring/core';
import type { SpiceConfig } from './config';
import { drawPassages } from './corpus';
import type { Format } from './episode';
import { challengerRequest, documentText, formatRequest, reasonerRequest, styleOf } from './requests';
import { LETTERS, type SpiceTask } from './task';
import { excerptOf, templateTask } from './template-task';

type Request = Settings<SpiceConfig> & DataAccess & { count: number; rng: Rng };
interface Example {
  document: string;
  task: SpiceTask;
  proper: boolean;
}

// Formats are learned as well from short documents, and much faster.
const MAX_DOCUMENT_TOKENS = 256;
const MAX_QUESTION_TOKENS = 32;
// The Reasoner's format is much the easier to learn, so only every third task is also shown answered.
const REASONER_EVERY = 3;
const MAX_DRAWS = 10;
const FILLER_OPTIONS = ['none of these', 'all of these', 'it is not known'];

/** False where the sentence itself holds a marker of the format, such as "Answer:". */
function readsBack(task: SpiceTask, config: SpiceConfig): boolean {
  const { readTask, writeTask } = styleOf(config);
  return readTask(writeTask(task), 'free_form').task?.answer === task.answer;
}

function exampleFrom(passage: Passage, config: SpiceConfig, rng: Rng): Example | null {
  const sentences = excerptOf(passage, Math.min(config.documentTokens, MAX_DOCUMENT_TOKENS), rng);
  // The rest of the reply's tokens are left for the answer and its label.
  const questionTokens = Math.min(MAX_QUESTION_TOKENS, config.challengerTokens * 0.6);
  const made = rng
    .shuffle(sentences)
    .flatMap((sentence) => templateTask(sentence, passage.title, questionTokens) ?? [])
    .filter(({ task }) => readsBack(task, config));
  const best = made.find(({ proper }) => proper) ?? made[0];
  return best ? { ...best, document: documentText(passage, sentences.join('')) } : null;
}

/** Proper questions as far as the corpus yields them: a small model that learns to copy sentences copies their answers too. */
async function drawExamples({ config, data, rng }: Request, count: number): Promise<Example[]> {
  const examples: Example[] = [];
  for (let draws = 0; draws < MAX_DRAWS && examples.filter(({ proper }) => proper).length < count; draws++) {
    const rows = await drawPassages(data<Passage>('corpus'), count, config.sources);
    examples.push(...rows.flatMap(({ row }) => exampleFrom(row, config, rng) ?? []));
  }
  if (examples.length === 0) {
    throw new UserError(
      'The warm start found no sentence to make a question from. Use a corpus of prose, raise config.challengerTokens, or set warmStart.steps to 0.',
    );
  }
  return examples.sort((a, b) => Number(b.proper) - Number(a.proper)).slice(0, count);
}

/** The other examples' answers serve as the wrong options. */
function withOptions({ answerType: _, ...task }: SpiceTask, examples: Example[], rng: Rng): SpiceTask {
  const others = rng.shuffle(examples).map((example) => example.task.answer);
  const choices = rng.shuffle([...new Set([task.answer, ...others, ...FILLER_OPTIONS])].slice(0, LETTERS.length));
  return { ...task, choices, answer: LETTERS[choices.indexOf(task.answer)] ?? 'A' };
}

/** Examples of each role's format, made by template from the run's own corpus. */
export async function demonstrations(request: Request): Promise<Demonstration[]> {
  const { config, count, rng } = request;
  const style = styleOf(config);
  const show = (
    { role, messages, opening }: Pick<GenerateRequest, 'role' | 'messages' | 'opening'>,
    reply: string,
  ) => ({
    role,
    messages,
    opening,
    reply,
  });
  const examples = await drawExamples(request, Math.ceil((count * REASONER_EVERY) / (REASONER_EVERY + 1)));
  const shown = examples.flatMap((example, i) => {
    const kind = config.taskFormat === 'mixed' ? rng.pick(['mcq', 'free_form'] as const) : config.taskFormat;
    const task = kind === 'mcq' ? withOptions(example.task, examples, rng) : example.task;
    const document = config.grounding ? example.document : null;
    const choosesFormat = config.taskFormat === 'mixed' && document !== null;
    const format: Format = { kind, answerType: choosesFormat ? task.answerType : undefined };
    return [
      show(challengerRequest(request, { document, format }), style.writeTask(task)),
      ...(i % REASONER_EVERY === 0 ? [show(reasonerRequest(request, task), style.writeAnswer(task))] : []),
      ...(choosesFormat ? [show(formatRequest(request, document), style.writeFormat(format))] : []),
    ];
  });
  return Array.from({ length: count }, (_, i) => shown[i % shown.length] ?? []).flat();
}
