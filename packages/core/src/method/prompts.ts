const SLOT = /\{\{\s*(\w+)\s*\}\}/g;

export function promptSlots(template: string): string[] {
  return [...new Set([...template.matchAll(SLOT)].map((match) => match[1] ?? ''))];
}

/** The words of a template before, between and after its slots. */
export function promptPieces(template: string): string[] {
  return template.split(SLOT).filter((_, i) => i % 2 === 0);
}

/** One pass, so a value that itself holds `{{…}}` stays text. */
export function fillPrompt(template: string, values: Record<string, string | number> = {}): string {
  return template.replace(SLOT, (_, name: string) => {
    if (!Object.hasOwn(values, name)) throw new Error(`The prompt has a slot {{${name}}}, but no value for it.`);
    return String(values[name]);
  });
}

export function promptFiller(
  templates: Record<string, string>,
): (name: string, values?: Record<string, string | number>) => string {
  return (name, values) => {
    const template = templates[name];
    if (template === undefined) throw new Error(`The method has no prompt "${name}".`);
    return fillPrompt(template, values);
  };
}
