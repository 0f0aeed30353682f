import { isRecord, jsonObjects, type Span } from '@sparring/core';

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
const STEP_KEY = /"(?:reasoning_process|reasoning|tool_details|step_id|final_result)"\s*:/;

/** A step as a model or a dataset writes it. */
export function stepOf(value: unknown): Step {
  if (!isRecord(value)) return { reasoning: textOf(value), tool: 'none', details: '' };
  const tool = STEP_TOOLS.find((name) => name === value.tool_type) ?? 'none';
  const reasoning = textOf(value.reasoning_process ?? value.reasoning);
  return { reasoning, tool, details: tool === 'none' ? '' : textOf(value.tool_details) };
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
  let at = 0;
  for (const { value, source } of jsonObjects(text)) {
    const start = text.indexOf(source, at);
    at = start + source.length;
    const span: Span = [offset + start, offset + at];
    if (!isRecord(value)) solution.steps.push({ reasoning: source, tool: 'none', details: '', unparsable: true, span });
    else if (Array.isArray(value.steps) && offset === 0) readJson(source.slice(1), span[0] + 1, solution);
    else if (stepOf(value).reasoning || stepOf(value).details) solution.steps.push({ ...stepOf(value), span });
    if (isRecord(value) && value.final_result != null)
      solution.final = `<answer>${textOf(value.final_result)}</answer>`;
  }
  return solution;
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
  return STEP_KEY.test(text) ? readJson(text, 0, { steps: [], final: null }) : readProse(text);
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
