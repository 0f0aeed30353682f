import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startTestPlatform, type TestPlatform } from '../support/platform';
import { sumsSpec } from '../support/sums';
import { clientOf, type Member, newMember, PASSWORD, postTo, signIn, tokenOf } from './access-client';

let platform: TestPlatform;
let admin: Member;
let researcher: Member;
const SPENT = 'has been used or has expired';

beforeAll(async () => {
  vi.stubEnv('SPARRING_PROXY_HOPS', '1');
  platform = await startTestPlatform({ worker: false });
  admin = await newMember(platform, 'admin', 'admin');
  researcher = await newMember(platform, 'researcher', 'researcher');
});
afterAll(() => platform.stop());

const join = (path: string, email: string) =>
  clientOf(platform).account.join.mutate({ token: tokenOf(path), name: 'New', email, password: PASSWORD });

describe('an invitation', () => {
  it('is for its address alone, and can be revoked', async () => {
    const { path } = await admin.api.members.invite.mutate({ role: 'viewer', email: 'Guest@example.org' });
    await expect(join(path, 'other@example.org')).rejects.toThrow('This link is for guest@example.org');
    const open = await admin.api.members.invitations.query();
    expect(open).toEqual([expect.objectContaining({ email: 'guest@example.org', role: 'viewer' })]);
    expect(open[0]).not.toHaveProperty('hash');
    await admin.api.members.revokeInvitation.mutate({ id: open[0]!.id });
    await expect(join(path, 'guest@example.org')).rejects.toThrow(SPENT);
  });

  it('expires, and is not made for a member', async () => {
    const { path } = await admin.api.members.invite.mutate({ role: 'viewer' });
    await platform.db.prisma.invitation.updateMany({ data: { expiresAt: new Date() } });
    await expect(join(path, 'late@example.org')).rejects.toThrow(SPENT);
    await expect(admin.api.members.invite.mutate({ role: 'admin', email: researcher.email })).rejects.toThrow(
      'has an account already',
    );
  });
});

it('keeps one admin, even when two demote each other at once, and voids the links of the other', async () => {
  await expect(admin.api.members.remove.mutate({ id: admin.id })).rejects.toThrow('last admin');
  await expect(admin.api.members.setRole.mutate({ id: admin.id, role: 'viewer' })).rejects.toThrow('last admin');

  const second = await newMember(platform, 'second', 'admin');
  const demote = ({ id }: Member) => platform.api.members.setRole.mutate({ id, role: 'viewer' });
  const tries = await Promise.allSettled([admin, second].map(demote));
  expect(tries.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);

  for (const { id } of [admin, second]) await platform.api.members.setRole.mutate({ id, role: 'admin' });
  const invitation = await second.api.members.invite.mutate({ role: 'admin' });
  const reset = await second.api.members.resetLink.mutate({ id: admin.id });
  await demote(second);
  await expect(join(invitation.path, 'back@example.org')).rejects.toThrow(SPENT);
  await expect(second.api.account.passwordReset.mutate({ token: tokenOf(reset.path) })).rejects.toThrow(SPENT);
  for (const api of [second.api, second.script]) await expect(api.members.list.query()).rejects.toThrow('role admin');
});

/** Follows a run, and after its first event makes the change and renames the run. */
async function expectStreamToEnd(reader: Member, id: string, change: () => Promise<unknown>) {
  const input = encodeURIComponent(JSON.stringify({ id }));
  const { body } = await fetch(`${platform.url}/api/trpc/runs.live?input=${input}`, { headers: reader.session });
  let seen = '';
  for await (const text of body!.pipeThrough(new TextDecoderStream())) {
    if (!seen.includes(id) && (seen + text).includes(id)) {
      await change();
      await admin.api.experiments.update.mutate({ id, name: 'Not for leavers' });
    }
    seen += text;
    expect(seen).not.toContain('Not for leavers');
  }
  expect(seen).toContain(id);
}

it("ends a removed member's session, token and open stream, and keeps their run", async () => {
  const leaver = await newMember(platform, 'leaver', 'researcher');
  const { id } = await leaver.api.runs.launch.mutate({ spec: await sumsSpec(platform) });
  await expectStreamToEnd(leaver, id, () => admin.api.members.remove.mutate({ id: leaver.id }));
  for (const api of [leaver.api, leaver.script]) await expect(api.runs.list.query({})).rejects.toThrow('Sign in');
  expect((await admin.api.runs.get.query({ id })).name).toBe('Not for leavers');
});

it.each([
  [
    'its session expires',
    ({ id }: Member) =>
      platform.db.prisma.session.updateMany({
        where: { userId: id },
        data: { expiresAt: new Date(Date.now() - 1000) },
      }),
  ],
  ['its role changes', ({ id }: Member) => admin.api.members.setRole.mutate({ id, role: 'viewer' })],
])('ends an open stream when %s', async (when, change) => {
  const reader = await newMember(platform, when.replaceAll(' ', '-'), 'researcher');
  const { id } = await admin.api.runs.launch.mutate({ spec: await sumsSpec(platform) });
  await expectStreamToEnd(reader, id, () => change(reader));
});

it('lets a forgotten password be replaced once, which ends the old sessions and tokens', async () => {
  const forgetful = await newMember(platform, 'forgetful', 'researcher');
  const { path } = await admin.api.members.resetLink.mutate({ id: forgetful.id });
  const reset = () =>
    clientOf(platform).account.resetPassword.mutate({ token: tokenOf(path), password: 'another one' });
  await expect(join(path, 'new@example.org')).rejects.toThrow(SPENT);
  await reset();
  await expect(reset()).rejects.toThrow(SPENT);
  for (const api of [forgetful.api, forgetful.script]) await expect(api.runs.list.query({})).rejects.toThrow('Sign in');
  expect((await signIn(platform, forgetful.email)).status).toBe(401);
  expect((await signIn(platform, forgetful.email, 'another one')).status).toBe(200);
});

describe('the audit log', () => {
  async function entriesOf(act: () => Promise<unknown>) {
    const before = (await admin.api.audit.list.query()).total;
    await act().catch(() => {});
    const { entries, total } = await admin.api.audit.list.query();
    return entries.slice(0, total - before).reverse();
  }

  it('has one entry for a change, over tRPC or REST, whatever its outcome', async () => {
    const spec = await sumsSpec(platform);
    const who = { actor: researcher.email, via: "token researcher's script", address: '127.0.0.1' };
    const entries = await entriesOf(async () => {
      await postTo(platform, '/api/v1/runs', { spec }, researcher.bearer);
      await postTo(platform, '/api/v1/uploads', 'bytes', researcher.bearer);
      await researcher.script.runs.pause.mutate({ id: 'missing' }).catch(() => {});
      await researcher.script.runs.check.mutate({ spec });
      await researcher.script.runs.list.query({});
      await researcher.script.clusters.delete.mutate({ name: 'chat' });
    });
    expect(entries).toMatchObject([
      { ...who, action: 'runs.launch', outcome: 'ok', detail: expect.stringMatching(/^id=\w{10} .*spec/) },
      { ...who, action: 'POST /api/v1/uploads', outcome: 'ok' },
      { ...who, action: 'runs.pause', outcome: 'failed', detail: 'id=missing' },
      { ...who, action: 'clusters.delete', outcome: 'refused', detail: 'name=chat' },
    ]);
  });

  it("has sign-ins, with the address that our proxy saw, and no text that isn't an account's", async () => {
    const forwarded = { 'x-forwarded-for': '127.0.0.7, 127.0.0.8' };
    const entries = await entriesOf(async () => {
      await signIn(platform, admin.email, PASSWORD, forwarded);
      await signIn(platform, admin.email, 'a wrong password', forwarded);
      await signIn(platform, 'p@ssword.typed.here', PASSWORD, forwarded);
      await clientOf(platform).runs.pause.mutate({ id: 'by nobody' });
    });
    expect(entries.map(({ actor, action, outcome, address }) => [actor, action, outcome, address])).toEqual([
      [admin.email, 'account.signIn', 'ok', '127.0.0.8'],
      [admin.email, 'account.signIn', 'refused', '127.0.0.8'],
      ['unknown account', 'account.signIn', 'refused', '127.0.0.8'],
    ]);
  });

  it('is searched by words, taken literally, and still names a removed member', async () => {
    const actions = async (search: string) =>
      (await admin.api.audit.list.query({ search })).entries.map(({ action }) => action);
    expect(await actions('LEAVER@ members')).toEqual(['members.remove', 'members.invite']);
    expect(await actions('leaver@ link')).toEqual(['account.join']);
    expect(await actions('%')).toEqual([]);
  });
});

it("lets an admin revoke anyone's token, but not the data folder's", async () => {
  const tokens = await admin.api.members.tokens.query();
  const theirs = tokens.find(({ user }) => user?.email === researcher.email)!;
  await expect(researcher.script.account.revokeToken.mutate({ id: tokens.at(-1)!.id })).rejects.toThrow(
    'no such token',
  );
  await admin.api.members.revokeToken.mutate({ id: theirs.id });
  await expect(researcher.script.account.me.query()).rejects.toThrow('Sign in');
  await expect(admin.api.members.revokeToken.mutate({ id: 'local' })).rejects.toThrow('no such token');
});
