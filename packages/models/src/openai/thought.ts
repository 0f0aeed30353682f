/** For servers with no reasoning parser. The opening tag may have been in the prompt, and the closing one cut off. */
export function splitThought(content: string): { thought: string | null; visible: string; unfinished: boolean } {
  const opening = /^\s*<think>/.exec(content)?.[0] ?? '';
  const end = content.indexOf('</think>');
  // Without the opening tag only a closing tag at the start of a line counts, since a judge may quote one.
  const closesPromptsBlock = content[end - 1] === '\n' && !content.slice(0, end).includes('<think>');
  if (!opening && !closesPromptsBlock) return { thought: null, visible: content, unfinished: false };
  if (end < 0) return { thought: content.slice(opening.length).trim(), visible: '', unfinished: true };
  const visible = content.slice(end + '</think>'.length).trimStart();
  return { thought: content.slice(opening.length, end).trim(), visible, unfinished: false };
}
