import { useQuery } from '@tanstack/react-query';
import { useSyncExternalStore } from 'react';
import { signIn } from '@/api/account';

function onHashChange(changed: () => void) {
  window.addEventListener('hashchange', changed);
  return () => window.removeEventListener('hashchange', changed);
}

/** Undefined until the page runs in the browser. */
const useLinkToken = () =>
  useSyncExternalStore(
    onHashChange,
    () => location.hash.slice(1),
    () => undefined,
  );

/** The token of a one-time link, and what the server says that it is for. */
export function useOneTimeLink<Details>(kind: string, check: (input: { token: string }) => Promise<Details>) {
  const token = useLinkToken();
  const input = { token: token ?? '' };
  const { data, error } = useQuery({
    queryKey: [kind, token],
    queryFn: () => check(input),
    enabled: token !== undefined,
    staleTime: 'static',
  });
  return { ...input, data, error };
}

/** The link is spent by now, so if signing in fails the way on is the sign-in page. */
export async function enterAfterLink(credentials: { email: string; password: string }): Promise<void> {
  location.replace(
    await signIn(credentials).then(
      () => '/',
      () => '/sign-in',
    ),
  );
}
