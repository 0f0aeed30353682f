import { deriveSeed, type Task } from '@sparring/core';

/** Short, since the state is stored with every step, and from the text, so that it holds across datasets. */
export const questionId = ({ question }: Pick<Task, 'question'>) =>
  [0, 1].map((part) => deriveSeed(part, question).toString(36)).join('.');
