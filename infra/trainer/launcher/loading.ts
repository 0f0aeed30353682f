import { setTimeout as sleep } from 'node:timers/promises';
import { type TrainerDevice, UserError } from '@sparring/core';
import type { DownloadOptions } from './hub';
import { lastFailure, type RunningTrainer, type TrainerOptions } from './start';

/** The reply of the server's `status` route. */
interface ServerStatus {
  state: 'starting' | 'downloading' | 'loading' | 'ready';
  downloaded_bytes: number;
  total_bytes: number;
  device: string;
  device_name: string | null;
  device_warning: string | null;
  dtype: string;
}

const POLL_MS = 250;

function statusOf(url: string, apiKey: string): Promise<ServerStatus | undefined> {
  return fetch(`${url}/api/v1/status`, { headers: { 'X-API-Key': apiKey }, signal: AbortSignal.timeout(5000) })
    .then((response) => response.json() as Promise<ServerStatus>)
    .catch(() => undefined);
}

/** Waits until a server has its model, and gives the device. Throws the cause if it ends first. */
export async function untilLoaded(
  { url, exited }: RunningTrainer,
  { model, apiKey, logFile }: Pick<TrainerOptions, 'model' | 'apiKey' | 'logFile'>,
  { onDownload, onLoading, signal }: DownloadOptions & { onLoading?(): void } = {},
): Promise<TrainerDevice> {
  let code: number | null | undefined;
  exited.then((value) => {
    code = value;
  });
  for (; code === undefined; await sleep(POLL_MS, undefined, { signal })) {
    const status = await statusOf(url, apiKey);
    if (status?.state === 'ready')
      return { device: status.device, name: status.device_name, dtype: status.dtype, warning: status.device_warning };
    if (status?.state === 'downloading') onDownload?.(model, status.downloaded_bytes, status.total_bytes);
    else if (status) onLoading?.();
  }
  if (code === null) throw new UserError(`The trainer was killed while it loaded ${model}, perhaps out of memory.`);
  const cause = lastFailure(logFile);
  // transformers' own words advise a Python argument.
  const unknown = /not a valid model identifier|gated repo/.test(cause);
  throw new UserError(
    unknown ? `The hub does not serve ${model}. Check the id; a private or gated model needs HF_TOKEN.` : cause,
  );
}
