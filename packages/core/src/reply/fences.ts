export interface CodeBlock {
  /** In lower case. Empty for a bare fence. */
  language: string;
  /** Without the indentation of its fence. */
  source: string;
  closed: boolean;
}

const FENCE = /^([ \t]{0,16})(`{3,}|~{3,})[ \t]{0,4}([\w+#-]{0,20})(?:[: ][^`\n]{0,80})?$/;
/** A fence may open at the end of a sentence or of a list's marker. */
const LATE_OPENING = /^([^`]*[:.>-] ?)(```[A-Za-z][\w+#-]{0,19})\s*$/;

interface OpenBlock {
  indent: string;
  marks: string;
  language: string;
  lines: string[];
}

function opening(line: string): OpenBlock | null {
  const [, before, late] = LATE_OPENING.exec(line) ?? [];
  const listed = /^\s*(?:[-*]|\d+\.) $/.test(before ?? '') ? ' '.repeat(before?.length ?? 0) : '';
  const [fence, indent = '', marks = '', language = ''] = FENCE.exec(late ? listed + late : line) ?? [];
  return fence ? { indent, marks, language: language.toLowerCase(), lines: [] } : null;
}

/** Every fenced block that holds something, in order. One whose closing fence is missing runs to the end. */
export function codeBlocks(text: string): CodeBlock[] {
  const blocks: CodeBlock[] = [];
  let open: OpenBlock | null = null;
  const close = ({ language, lines }: OpenBlock, closed: boolean) => {
    blocks.push({ language, source: lines.join('\n'), closed });
    return null;
  };
  for (const line of text.split(/\r?\n/)) {
    if (!open) {
      open = opening(line.trimEnd());
      continue;
    }
    const fence = opening(line.trimEnd());
    const code = line.startsWith(open.indent) ? line.slice(open.indent.length) : line;
    if (fence?.marks.startsWith(open.marks) && !fence.language) open = close(open, true);
    else if (fence?.marks === open.marks && line.startsWith(open.indent + open.marks))
      open = close(open, false) ?? fence;
    else {
      const ends = code.endsWith(open.marks);
      open.lines.push(ends ? code.slice(0, -open.marks.length) : code);
      if (ends) open = close(open, true);
    }
  }
  if (open) close(open, false);
  return blocks.filter(({ source }) => source.trim());
}

/** The blocks that are marked as Python, or not marked at all. */
export function pythonBlocks(text: string): CodeBlock[] {
  return codeBlocks(text).filter(({ language }) => /^(?:py(?:thon)?3?)?$/.test(language));
}
