/** Where the tag that `stop` closes was opened and left open, or -1. */
function openedAt(text: string, stop: string): number {
  const name = /^\s*<\/([^<>\s]+)>\s*$/.exec(stop)?.[1];
  if (!name) return -1;
  const opened = Math.max(text.lastIndexOf(`<${name}>`), text.lastIndexOf(`<${name} `));
  return opened > text.lastIndexOf(`</${name}>`) ? opened : -1;
}

/** For a server that does not say which stop string it cut off: the one that closes the innermost open tag. */
export function closingStop(text: string, stops: readonly string[]): string | undefined {
  return stops.filter((stop) => openedAt(text, stop) >= 0).sort((a, b) => openedAt(text, b) - openedAt(text, a))[0];
}
