import {
  findTags,
  isRecord,
  jsonObjects,
  lastBoxed,
  pythonBlocks,
  queriesOf,
  type Span,
  textAround,
} from '@sparring/core';
import { lastStated } from '../extract/marked';
import type { AgentTurn } from '../request';

export const STEP_TOOLS = ['none', 'python_code', 'scientific_api', 'web_search'] as const;

export interface Step {
  reasoning: string;
  tool: (typeof STEP_TOOLS)[number];
  /** The code or the query. */
  details: string;
  /** What the tool gave. It never comes from the model. */
  output?: string;
  /** Whether the call raised, timed out or found nothing. */
  failed?: boolean;
  unparsable?: boolean;
  /** Where it stands in the text that it was read from. */
  span?: Span;
}

export interface Solution {
  steps: Step[];
  /** What holds the final answer, if the text gets that far. */
  final: string | null;
}

const textOf = (value: unknown) => (typeof value === 'string' ? value : value == null ? '' : JSON.stringify(value));
const STEP_KEY = /["'“](?:reasoning_process|reasoning|tool_details|step_id|final_result|final_answer)["'”]\s*:/;
/** Models and datasets name a tool in many ways. */
const TOOL_NAMES: [RegExp, Step['tool']][] = [
  [/^scientific.?api$/i, 'scientific_api'],
  [/^(?:py(?:thon)?3?|code)(?![a-z])/i, 'python_code'],
  [/^(?:web.?)?search(?![a-z])|^web$/i, 'web_search'],
];

/** The code or the query, which may come in a fence or under a key of its own. */
function detailsOf(given: unknown): string {
  const text = textOf(isRecord(given) ? (given.code ?? queriesOf(given)[0] ?? given) : given);
  return (/^\s*```/.test(text) && pythonBlocks(text)[0]?.source) || text;
}

/** A step as a model or a dataset writes it. */
export function stepOf(value: unknown): Step {
  if (!isRecord(value)) return { reasoning: textOf(value), tool: 'none', details: '' };
  const reasoning = textOf(value.reasoning_process ?? value.reasoning);
  const details = detailsOf(value.tool_details);
  const tool = TOOL_NAMES.find(([name]) => name.test(textOf(value.tool_type).trim()))?.[1];
  const unused = value.tool_used === false && !details.trim();
  return tool && !unused ? { reasoning, tool, details } : { reasoning, tool: 'none', details: '' };
}

export function stepJson({ reasoning, tool, details }: Step, index: number) {
  return {
    step_id: index + 1,
    reasoning_process: reasoning,
    tool_used: tool !== 'none',
    tool_type: tool,
    tool_details: details,
  };
}

function readJson(text: string, offset: number, solution: Solution): Solution {
  for (const { value, source, span: within } of jsonObjects(text)) {
    const span: Span = [offset + within[0], offset + within[1]];
    if (!isRecord(value)) solution.steps.push({ reasoning: source, tool: 'none', details: '', unparsable: true, span });
    else if (Array.isArray(value.steps) && offset === 0) readJson(source.slice(1), span[0] + 1, solution);
    else if (stepOf(value).reasoning || stepOf(value).details) solution.steps.push({ ...stepOf(value), span });
    const final = value?.final_result ?? value?.final_answer;
    if (final != null) solution.final = `<answer>${textOf(final)}</answer>`;
  }
  return solution;
}

/** A model that has written its steps as JSON may still announce its answer in words. */
function answerAfter(text: string, steps: readonly Step[]): string | null {
  const rest = text.slice(steps.at(-1)?.span?.[1]).trim();
  const announced = lastBoxed(rest) !== null || findTags(rest, ['answer']).length > 0 || lastStated(rest);
  return announced && !STEP_KEY.test(rest) ? rest : null;
}

const BARE_ANSWER = /^(?:[*#\s]*(?:final )?answer\**:|####|<answer>|\$*\\boxed)[^\n]{0,200}$/i;

/** Paragraphs, or lines if there is only one. A Python block is the tool call of the text before it. */
function readProse(text: string): Solution {
  const gap = /\n[ \t\r]*\n/.test(text.trim().replace(/```[\s\S]*?```/g, 'x')) ? '\\n[ \\t\\r]*\\n' : '\\n';
  const pieces = new RegExp(
    `\`\`\`(?:python3?|py)[ \\t\\r]*\\n([\\s\\S]*?)\`\`\`|\\S[\\s\\S]*?(?=${gap}|\`\`\`py|$)`,
    'g',
  );
  const steps: Step[] = [];
  for (const { 0: piece, 1: code, index } of text.matchAll(pieces)) {
    const lead = code !== undefined && steps.at(-1)?.tool === 'none' ? steps.pop() : undefined;
    const span: Span = [lead?.span?.[0] ?? index, index + piece.length];
    if (code === undefined) steps.push({ reasoning: piece.trim(), tool: 'none', details: '', span });
    else steps.push({ reasoning: lead?.reasoning ?? '', tool: 'python_code', details: code.trim(), span });
  }
  const last = steps.at(-1);
  if (last?.tool === 'none' && BARE_ANSWER.test(last.reasoning)) steps.pop();
  return { steps, final: text.trim() || null };
}

/** Reads JSON steps (one after another, in an array, or under `steps`), or else prose. */
export function readSolution(text: string): Solution {
  if (!STEP_KEY.test(text)) return readProse(text);
  const { steps, final } = readJson(text, 0, { steps: [], final: null });
  return { steps, final: final ?? answerAfter(text, steps) };
}

/** The text with a paragraph's gap in the place of each pair of these tags. */
export function withoutBlocks(text: string, tags: readonly string[]): string {
  return textAround(text, findTags(text, tags)).join('\n\n');
}

/** A step for each search, with what it found as its output, and for each other turn that says more than its answer. */
export function stepsOfTurns(turns: readonly AgentTurn[]): Step[] {
  return turns.flatMap(({ said, queries, observation }): Step[] => {
    const reasoning = withoutBlocks(said, ['search', 'tool_call', 'answer']).trim();
    if (queries.length > 0)
      return [{ reasoning, tool: 'web_search', details: queries.join('; '), output: observation }];
    return reasoning ? [{ reasoning, tool: 'none', details: '' }] : [];
  });
}

export function stepText({ reasoning, tool, details }: Step): string {
  const call = tool === 'web_search' ? `Search: ${details}` : `\`\`\`python\n${details}\n\`\`\``;
  return [reasoning, tool !== 'none' && call].filter(Boolean).join('\n');
}

/** Steps past the limit join the last, so that length is no way round the judge. */
export function capSteps(steps: Step[], most: number): Step[] {
  if (steps.length <= most) return steps;
  const reasoning = steps
    .slice(most - 1)
    .map(stepText)
    .join('\n');
  return [...steps.slice(0, most - 1), { reasoning, tool: 'none', details: '' }];
}
