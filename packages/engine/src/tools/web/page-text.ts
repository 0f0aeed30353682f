import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '@sparring/core';
import { decodeText, readRecords } from '@sparring/data';
import { clip, type FetchedPage } from '@sparring/tools';

export const MAX_PAGE_CHARACTERS = 200_000;
/** The reader titles a document that has no title by its file's name. */
const UNTITLED = 'untitled-page';

type Page = Extract<FetchedPage, { ok: true }>;

function decode({ body, charset }: Page): string {
  // A byte-order mark outranks what the page declares.
  const marked = /^(efbbbf|fffe|feff)/.test(body.toString('hex', 0, 3));
  try {
    if (charset && !marked) return new TextDecoder(charset, { fatal: true }).decode(body);
  } catch {
    // The declared encoding is unknown or wrong, so it is detected.
  }
  return decodeText(body).text;
}

/** The importer's readers, which take a file. */
async function readDocument(content: string | Buffer, deadline: number) {
  const folder = await mkdtemp(join(tmpdir(), 'sparring-page-'));
  try {
    const path = join(folder, UNTITLED);
    await writeFile(path, content);
    const page = { title: '', text: '' };
    let section: unknown;
    for await (const { record } of readRecords(path, { kind: 'corpus', encoding: 'utf-8' })) {
      if (record.title !== UNTITLED) page.title = clip(String(record.title), 300);
      if (record.section && record.section !== section) page.text += `${record.section}\n\n`;
      section = record.section;
      page.text += `${record.text}\n\n`;
      if (page.text.length > MAX_PAGE_CHARACTERS || Date.now() > deadline) break;
    }
    return page;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Null when it has no text that can be read. */
export async function pageText(page: Page, timeoutMs: number): Promise<{ title: string; text: string } | null> {
  // The importer goes by a file's look. Made to look like nothing else, a page cannot pass as an archive or as Markdown.
  const asHtml = () =>
    `<!doctype html>${decode(page)
      .replace(/^#/gm, '&#35;')
      .replace(/[^\P{Cc}\s]/gu, '')}`;
  try {
    const { title, text } =
      page.format === 'text'
        ? { title: '', text: decode(page) }
        : await readDocument(page.format === 'pdf' ? page.body : asHtml(), Date.now() + timeoutMs);
    return text.trim() ? { title, text: clip(text.trim(), MAX_PAGE_CHARACTERS) } : null;
  } catch (error) {
    if (error instanceof UserError) return null;
    throw error;
  }
}
