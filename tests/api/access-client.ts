import type { AppRouter, UserRole } from '@sparring/api';
import { createTRPCClient, httpLink } from '@trpc/client';
import type { TestPlatform } from '../support/platform';

export const PASSWORD = 'a long password';
export const tokenOf = (link: string | null) => link!.split('#')[1]!;

export const clientOf = ({ url }: TestPlatform, headers: Record<string, string> = {}) =>
  createTRPCClient<AppRouter>({ links: [httpLink({ url: `${url}/api/trpc`, headers })] });

export const postTo = ({ url }: TestPlatform, path: string, body: unknown, headers: Record<string, string> = {}) =>
  fetch(url + path, {
    method: 'POST',
    body: JSON.stringify(body),
    headers: { 'content-type': 'application/json', origin: url, ...headers },
  });

export const signIn = (platform: TestPlatform, email: string, password = PASSWORD, headers = {}) =>
  postTo(platform, '/api/auth/sign-in/email', { email, password }, headers);

/** Invited, joined and signed in, with an API token beside the session. */
export async function newMember(platform: TestPlatform, name: string, role: UserRole) {
  const email = `${name}@example.org`;
  const { path } = await platform.api.members.invite.mutate({ role, email });
  await clientOf(platform).account.join.mutate({ token: tokenOf(path), name, email, password: PASSWORD });
  const session = { cookie: (await signIn(platform, email)).headers.getSetCookie()[0]!.split(';')[0]! };
  const api = clientOf(platform, session);
  const { token } = await api.account.createToken.mutate({ name: `${name}'s script` });
  const bearer = { authorization: `Bearer ${token}` };
  const id = (await api.account.me.query()).userId!;
  return { id, email, session, api, token, bearer, script: clientOf(platform, bearer) };
}
export type Member = Awaited<ReturnType<typeof newMember>>;
