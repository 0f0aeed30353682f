import { isRecord, messageOf, parseSpecText, specToYaml } from '@sparring/core';
import { Download } from 'lucide-react';
import { IconButton } from '@/ui/button';
import { CopyButton, saveFile } from '@/ui/copy';
import type { Draft } from '../spec/draft';

/** Text that the user typed, with the draft that it stands for. It is shown, comments and all, until the form changes that draft. */
export interface Typed {
  text: string;
  draft: Draft;
  error?: string;
}

function read(text: string, draft: Draft): Typed {
  try {
    const parsed = parseSpecText(text);
    // Through JSON, as it will reach the server: an alias that holds itself fails here.
    if (isRecord(parsed)) return { text, draft: JSON.parse(JSON.stringify(parsed)) };
    return { text, draft, error: 'A spec is a mapping of fields, such as "seed: 0".' };
  } catch (error) {
    return { text, draft, error: messageOf(error) };
  }
}

export function YamlEditor({
  draft,
  typed,
  onType,
}: {
  draft: Draft;
  typed: Typed | undefined;
  onType(typed: Typed): void;
}) {
  const text = typed?.text ?? specToYaml(draft);
  return (
    <div className="flex min-h-72 flex-1 flex-col overflow-hidden rounded-lg border has-[textarea:focus-visible]:border-accent">
      <div className="flex items-center gap-1 border-b py-1 pr-1.5 pl-3">
        <label htmlFor="spec-yaml" className="font-semibold">
          YAML
        </label>
        <span className="ml-1 flex-1 truncate text-muted text-xs">
          Edit here or in the form. Defaults are left out.
        </span>
        <CopyButton text={text} label="Copy the spec" />
        <IconButton size="sm" icon={Download} label="Download the spec" onClick={() => saveFile('spec.yaml', text)} />
      </div>
      <textarea
        id="spec-yaml"
        value={text}
        onChange={(event) => onType(read(event.target.value, draft))}
        aria-invalid={!!typed?.error}
        spellCheck={false}
        wrap="off"
        className="flex-1 resize-none bg-subtle p-3 font-mono text-xs leading-5 outline-none"
      />
    </div>
  );
}
