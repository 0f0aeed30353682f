import { useSyncExternalStore } from 'react';
import { signIn } from '@/api/account';

function onHashChange(changed: () => void) {
  window.addEventListener('hashchange', changed);
  return () => window.removeEventListener('hashchange', changed);
}

/** The token of a one-time link. Undefined until the page runs in the browser. */
export const useLinkToken = () =>
  useSyncExternalStore(
    onHashChange,
    () => location.hash.slice(1),
    () => undefined,
  );

/** The link is spent by now, so if signing in fails the way on is the sign-in page. */
export async function enterAfterLink(credentials: { email: string; password: string }): Promise<void> {
  location.replace(
    await signIn(credentials).then(
      () => '/',
      () => '/sign-in',
    ),
  );
}
