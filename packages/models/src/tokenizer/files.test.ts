import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { loadTokenizerFiles } from '../index';

async function scratch() {
  const folder = await mkdtemp(join(tmpdir(), 'sparring-tokenizer-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  return folder;
}

it('reads a folder, prefers the template’s own file, and names what is wrong', async () => {
  const folder = await scratch();
  await expect(loadTokenizerFiles(folder)).rejects.toThrow(/has no tokenizer.json/);
  await writeFile(join(folder, 'tokenizer.json'), 'version https://git-lfs');
  await expect(loadTokenizerFiles(folder)).rejects.toThrow(/tokenizer.json of .* is not a JSON object/);
  await writeFile(join(folder, 'tokenizer.json'), '{"a": 1}');
  await writeFile(join(folder, 'tokenizer_config.json'), '{"chat_template": "old"}');
  await writeFile(join(folder, 'chat_template.jinja'), 'new');
  expect(await loadTokenizerFiles(folder)).toEqual({ tokenizer: { a: 1 }, config: { chat_template: 'new' } });
  await expect(loadTokenizerFiles(join(folder, 'absent'))).rejects.toThrow(/neither a folder nor/);
});

it('fetches a gated model from a hub once, then reads the cache', async () => {
  const served: Record<string, string> = {
    '/lab/model/resolve/main/tokenizer.json': '{"a": 1}',
    '/lab/model/resolve/main/tokenizer_config.json': '{"chat_template": "t"}',
  };
  const hub = createServer(({ url = '', headers }, response) => {
    if (headers.authorization !== 'Bearer hf_test') response.writeHead(401).end();
    else response.writeHead(url in served ? 200 : 404).end(served[url]);
  });
  await once(hub.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void hub.close());
  const options = { hubUrl: `http://127.0.0.1:${(hub.address() as AddressInfo).port}`, cacheDir: await scratch() };
  const expected = { tokenizer: { a: 1 }, config: { chat_template: 't' } };

  await expect(loadTokenizerFiles('lab/model', options)).rejects.toThrow(/give a token/);
  expect(await loadTokenizerFiles('lab/model', { ...options, token: 'hf_test' })).toEqual(expected);
  expect(await loadTokenizerFiles('lab/model', options)).toEqual(expected);
  expect(await loadTokenizerFiles('lab/model:peft:131072', options)).toEqual(expected);
});
