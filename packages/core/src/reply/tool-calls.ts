import { isRecord } from '../records';
import { isStrictJson, jsonObjects, lastJsonObject, wholeJson } from './json';
import type { Span } from './span';
import { findTags } from './tags';

interface Call {
  name: string;
  arguments: Record<string, unknown>;
}

export interface WrittenCall {
  /** Null for a call that was begun, but cannot be read. */
  call: Call | null;
  span: Span;
  /** It is closed and needed no repair, as `<tool_call>` JSON or in a model's own syntax. */
  strict: boolean;
}

const withoutNamespace = (name: string) => name.trim().replace(/^(?:functions|tools)\./, '');

function fromJson(value: unknown): Call | null {
  if (!isRecord(value)) return null;
  if (isRecord(value.function)) return fromJson(value.function);
  const { name, ...rest } = value;
  const given = rest.arguments ?? rest.parameters ?? rest.args ?? rest.input ?? rest;
  const read = typeof given === 'string' ? wholeJson(given) : given;
  return typeof name === 'string' && isRecord(read) ? { name: withoutNamespace(name), arguments: read } : null;
}

/** Markup has no types, so a value that reads as a number, a list or an object is taken for one. */
function typed(text: string): unknown {
  return wholeJson(text) ?? (/^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/.test(text) ? Number(text) : text);
}

/** Qwen3.5 and Nemotron write `<function=name><parameter=key>`, and GLM writes `name<arg_key>`. */
function fromMarkup(content: string): Call | null {
  const name = /^<function=["']?([\w.-]+)|^([\w.-]+)\s*<arg_key>/.exec(content);
  if (!name) return null;
  const values = findTags(content, ['arg_value']);
  const entries = [
    ...findTags(content, ['parameter']).map((each) => [each.attributes.replace(/[="']/g, ''), typed(each.content)]),
    ...findTags(content, ['arg_key']).map((each, i) => [each.content, typed(values[i]?.content ?? '')]),
  ];
  return { name: withoutNamespace(name[1] ?? name[2] ?? ''), arguments: Object.fromEntries(entries) };
}

function taggedCalls(text: string): WrittenCall[] {
  return findTags(text, ['tool_call'], { unclosed: true }).flatMap(({ content, span, strict, closed, inner }) => {
    const markup = fromMarkup(content);
    if (markup) return { call: closed || content.includes('</function>') ? markup : null, span, strict };
    if (!closed) {
      const [object] = /^[{`]/.test(content) ? jsonObjects(text.slice(...inner)) : [];
      if (!object) return content.startsWith('{') ? { call: null, span, strict } : [];
      return { call: fromJson(object.value), span: [span[0], inner[0] + object.span[1]] as Span, strict };
    }
    const value = lastJsonObject(content, ['name', 'function']);
    const call = fromJson(value);
    return { call, span, strict: strict && call !== null && isStrictJson(content) && isRecord(value?.arguments) };
  });
}

/** The header of a call in harmony, DeepSeek's syntax and Mistral's. The arguments follow as JSON. */
const HEADER =
  /(?:<\|start\|>\w*)?(?:<\|channel\|>\w+)? ?to=([\w.-]+)(?:[^<]|<\|(?:channel|constrain)\|>){0,80}<\|message\|>|(?:<｜tool▁calls▁begin｜>)?<｜tool▁call▁begin｜>(?:function<｜tool▁sep｜>([\w.-]+)\s*```json|([\w.-]+)<｜tool▁sep｜>)|\[TOOL_CALLS\]([\w.-]+)\[ARGS\]/g;
const FOOTER = /^(?:\s*```)?(?:<｜tool▁calls?▁end｜>)*/;

function headedCalls(text: string): WrittenCall[] {
  return [...text.matchAll(HEADER)].map((match) => {
    const from = match.index + match[0].length;
    const rest = text.slice(from);
    const [object] = /^\s*\{/.test(rest) ? jsonObjects(rest) : [];
    if (!object?.value) return { call: null, span: [match.index, text.length], strict: false };
    const own = { name: withoutNamespace(match.slice(1).find(Boolean) ?? ''), arguments: object.value };
    // Asked for JSON with a name and arguments, a model may send all of that as the arguments.
    const call = ('arguments' in object.value && fromJson(object.value)) || own;
    const end = from + object.span[1] + (FOOTER.exec(rest.slice(object.span[1]))?.[0].length ?? 0);
    return { call, span: [match.index, end], strict: isStrictJson(object.source) };
  });
}

/** Llama writes a call as bare JSON, and nothing else. */
function bareCall(text: string): WrittenCall[] {
  const value = wholeJson(text.replace('<|python_tag|>', ''));
  const call = isRecord(value) && ('parameters' in value || 'arguments' in value) ? fromJson(value) : null;
  return call ? [{ call, span: [text.search(/\S/), text.trimEnd().length], strict: false }] : [];
}

/** The tool calls of a visible reply in order, in the syntax that we ask for or in the model's own. */
export function findToolCalls(text: string): WrittenCall[] {
  const calls = [...taggedCalls(text), ...headedCalls(text)].sort((a, b) => a.span[0] - b.span[0]);
  return calls.length > 0 ? calls : bareCall(text);
}

/** What a search call asks for, under any of the usual names, as one query or a list. */
export function queriesOf(given: Record<string, unknown>): string[] {
  const value = given.query_list ?? given.queries ?? given.query ?? given.search_query ?? given.q;
  return [value]
    .flat()
    .filter((query) => typeof query === 'string' || typeof query === 'number')
    .map((query) => String(query).trim())
    .filter(Boolean);
}
