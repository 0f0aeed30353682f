import { isRecord, jsonObjects, queriesOf, wholeJson } from '@sparring/core';

function listed(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(listed);
  if (!isRecord(value)) return typeof value === 'string' ? queriesOf({ query: value }) : [];
  return Array.isArray(value.queries) ? listed(value.queries) : queriesOf(value);
}

const namesQuery = (value: unknown) => isRecord(value) && Object.keys(value).some((key) => /^q$|quer/.test(key));

/** The queries inside a tag that takes JSON: a list, `{"query": …}` or `{"queries": […]}`. Any other text is one query. */
export function queriesWritten(body: string): string[] {
  const whole = wholeJson(body);
  if (Array.isArray(whole)) return listed(whole);
  const objects = jsonObjects(body)
    .map(({ value }) => value)
    .filter(namesQuery);
  return listed(objects.length > 0 ? objects : body);
}
