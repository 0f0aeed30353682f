import { messageOf, UserError } from '@sparring/core';
import { seal, unseal } from '@sparring/db';
import type { Services } from '../services';

export interface Webhook {
  url: string;
  /** The dashboard's address, for links. */
  dashboard: string;
}

const SETTING = { name: 'webhook' };
const TIMEOUT_MS = 10_000;
const MAX_ATTEMPTS = 6;

export async function loadWebhook({ db, secret }: Services): Promise<Webhook | null> {
  const setting = await db.prisma.setting.findUnique({ where: SETTING });
  return setting && JSON.parse(unseal(setting.sealed, secret));
}

export async function saveWebhook({ db, secret }: Services, webhook: Webhook | null): Promise<void> {
  if (!webhook) {
    await db.prisma.setting.deleteMany({ where: SETTING });
    return;
  }
  const sealed = seal(JSON.stringify(webhook), secret);
  await db.prisma.setting.upsert({ where: SETTING, create: { ...SETTING, sealed }, update: { sealed } });
}

/** Chat services show `text`, and read these characters in it as mentions and links. */
const inert = (text: string) =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('@', '@\u200b');

export async function postWebhook({ url }: Webhook, text: string, details: object = {}): Promise<void> {
  const body = JSON.stringify({ text: inert(text), ...details });
  const init = {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  } as const;
  const response = await fetch(url, init).catch((error) => {
    throw new UserError(`The webhook at ${new URL(url).host} cannot be reached: ${messageOf(error.cause ?? error)}.`);
  });
  await response.body?.cancel();
  if (!response.ok) throw new UserError(`The webhook at ${new URL(url).host} answered ${response.status}.`);
}

/** Sends the alerts that are due, at least once each. Claiming one moves its next try on, so workers do not send it together. */
export async function sendAlerts(services: Services): Promise<void> {
  const { prisma } = services.db;
  const due = await prisma.$queryRaw<{ id: string }[]>`UPDATE "Alert"
    SET "sendAttempts" = "sendAttempts" + 1, "sendAt" = CASE WHEN "sendAttempts" + 1 < ${MAX_ATTEMPTS} THEN now() + interval '30 s' * 2 ^ "sendAttempts" END
    WHERE "sendAt" <= now() RETURNING id`;
  const webhook = due.length > 0 ? await loadWebhook(services) : null;
  const alerts =
    due.length > 0
      ? await prisma.alert.findMany({
          where: { id: { in: due.map(({ id }) => id) } },
          include: { run: { select: { id: true, name: true } } },
        })
      : [];
  await Promise.all(
    alerts.map(async ({ id, kind, metric, message, step, run }) => {
      if (webhook) {
        const url = `${webhook.dashboard}/runs/${run.id}`;
        await postWebhook(webhook, `${run.name}, step ${step}: ${message} ${url}`, {
          alert: { id, kind, metric, message, step },
          run: { ...run, url },
        });
      }
      await prisma.alert.updateMany({ where: { id }, data: { sendAt: null } });
    }),
  );
}
