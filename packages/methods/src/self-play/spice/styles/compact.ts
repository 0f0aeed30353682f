import { questionText } from '../../../shared/answer-game';
import { asGradable, choiceTask, freeFormTask } from '../task';
import type { Style } from './style';

const QUESTION = 'Question:';
const ANSWER = 'Answer:';
const ANSWER_LABEL = /(?:\*\*)?(?:Correct [Aa]|A)nswer(?:\*\*)?:(?:\*\*)?/;

/** One or two lines a reply, which a model of 100M parameters learns in a few supervised steps. */
export const compactStyle: Style = {
  prompts: {
    document: 'compactDocument',
    noDocument: 'compactNoDocument',
    format: 'compactFormat',
    mcq: 'compactMultipleChoice',
    free_form: 'compactFreeForm',
    reasoner: 'compactReasoner',
  },
  format: { opening: 'Format:', stop: ['\n'] },
  challenger: { opening: QUESTION },
  reasoner: { opening: ANSWER, stop: ['\n'] },

  readFormat(text) {
    const [choice, open] = [/\bchoice\b/i.test(text), /\bopen\b/i.test(text)];
    return choice === open ? null : { kind: choice ? 'mcq' : 'free_form' };
  },

  readTask(text, kind) {
    const label = ANSWER_LABEL.exec(text);
    if (!label) return { fault: 'malformed' };
    // A chat endpoint cannot be forced, so it may repeat the opening.
    const question = text.slice(0, label.index).replace(/^(?:\s*(?:\*\*)?Question(?:\*\*)?:(?:\*\*(?=\s))?)+/, '');
    const [line = ''] = text
      .slice(label.index + label[0].length)
      .trim()
      .split('\n', 1);
    const answer = line.trim().replace(/\.$/, '');
    return kind === 'mcq' ? choiceTask(question, answer) : freeFormTask(question, answer);
  },

  finishedPart: (text) => text.slice(0, text.lastIndexOf('\n') + 1),

  readAnswer: (text) => (text.trim() === ANSWER ? '' : text),

  writeFormat: ({ kind }) => (kind === 'mcq' ? ' choice' : ' open'),
  writeTask: (task) => ` ${questionText(asGradable(task))}\n${ANSWER} ${task.answer}`,
  writeAnswer: ({ answer }) => ` ${answer}`,
};
