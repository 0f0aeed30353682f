import { quote } from '../text/clean';
import { isKnownName, NAMES, normalName } from '../text/names';
import { type Fields, isFields, type Reading, refusal, warn } from './reading';

/** Keys under which files wrap their list of records. */
export const WRAPPERS = new Set(
  'data rows records items examples instances questions problems tasks documents docs passages corpus train test dev validation'.split(
    ' ',
  ),
);

const isRecordList = (value: unknown): value is Fields[] => Array.isArray(value) && isFields(value[0]);
const isMessageList = (value: unknown) => isRecordList(value) && 'role' in (value[0] ?? {});

/** `{question: [...], answer: [...]}`, or the same with row numbers as keys, which pandas writes by default. */
function fromColumns(whole: Fields): Fields[] | undefined {
  const columns = Object.entries(whole);
  const isColumn = (value: unknown) =>
    Array.isArray(value)
      ? !isFields(value[0])
      : isFields(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
  const main = columns.find(([name]) => [...NAMES.question, ...NAMES.text].includes(normalName(name)));
  if (!main || !isColumn(main[1])) return undefined;
  const keys = Object.keys(main[1] as object);
  if (!columns.every(([, cells]) => cells instanceof Object && Object.keys(cells).length === keys.length)) return;
  return keys.map((key) => Object.fromEntries(columns.map(([name, cells]) => [name, (cells as Fields)[key]])));
}

function chooseList(whole: Fields, lists: string[], reading: Reading): unknown[] {
  const wanted = reading.pass.options.sheet;
  const chosen = wanted || (lists.find((name) => WRAPPERS.has(name.toLowerCase())) ?? lists[0] ?? '');
  const all = lists.map(quote).join(', ');
  if (!lists.includes(chosen))
    throw refusal(reading, `there is no list ${quote(chosen)}. Set the sheet to one of ${all}.`);
  if (!wanted && lists.length > 1) {
    warn(reading, `of the lists ${all}, only ${quote(chosen)} was read. Set the sheet to read another.`);
  }
  return whole[chosen] as unknown[];
}

/** The records of a file that is one JSON object, or undefined if that object is itself the only record. */
export function unwrap(whole: Fields, reading: Reading): unknown[] | undefined {
  const { columns, data } = whole;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    return data.map((cells) => Object.fromEntries(columns.map((name, at) => [name, cells[at]])));
  }
  const transposed = fromColumns(whole);
  if (transposed) return transposed;

  const names = Object.keys(whole);
  const content = [...NAMES.question, ...NAMES.text, ...NAMES.messages];
  if (reading.pass.options.mapping?.question?.some((path) => typeof whole[path] === 'string')) return undefined;
  if (names.some((name) => content.includes(normalName(name)))) return undefined;
  const lists = names.filter((name) => isRecordList(whole[name]) && !isMessageList(whole[name]));
  if (lists.length) return chooseList(whole, lists, reading);
  if (names.length && !names.some(isKnownName) && names.every((name) => isFields(whole[name]))) {
    return names.map((id) => ({ id, ...(whole[id] as Fields) }));
  }
  return undefined;
}

/** One JSON value as records. That is one record, but for a SQuAD article, which holds many questions. */
export function recordsOf(value: unknown): Fields[] | undefined {
  if (typeof value === 'string') return [{ text: value }];
  if (isMessageList(value)) return [{ messages: value }];
  if (!isFields(value)) return undefined;
  const { title, paragraphs } = value;
  if (!isRecordList(paragraphs) || !paragraphs.every((paragraph) => Array.isArray(paragraph?.qas))) return [value];
  return paragraphs.flatMap(({ context, qas }) => (qas as Fields[]).map((qa) => ({ title, context, ...qa })));
}
