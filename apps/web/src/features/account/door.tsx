import type { ReactNode } from 'react';
import { LinkButton } from '@/ui/button';
import { Logo } from '@/ui/logo';
import { useTitle } from '@/ui/page';
import { ErrorNotice, Loading } from '@/ui/states';

/** The frame of the pages that are seen before signing in. */
export function Door({
  title,
  lead,
  footer,
  children,
}: {
  title: string;
  lead?: string;
  footer?: ReactNode;
  children: ReactNode;
}) {
  useTitle(title);
  return (
    <main className="min-h-dvh bg-canvas px-4 pt-[14vh] pb-8">
      <div className="mx-auto grid max-w-sm grid-cols-1 gap-5">
        <div className="grid justify-items-center gap-1 text-center">
          <Logo size={36} />
          <h1 className="mt-3 font-semibold text-xl tracking-tight">{title}</h1>
          {lead && <p className="text-muted">{lead}</p>}
        </div>
        <div className="rounded-xl border bg-surface p-6 shadow-xs">{children}</div>
        {footer && <p className="text-center text-muted text-xs">{footer}</p>}
      </div>
    </main>
  );
}

/** A one-time link while it is being checked, or once it has been refused. */
export function UncheckedLink({ title, error }: { title: string; error: unknown }) {
  return (
    <Door title={title}>
      {error ? (
        <div className="grid gap-4">
          <ErrorNotice error={error} />
          <LinkButton href="/sign-in">Sign in</LinkButton>
        </div>
      ) : (
        <Loading />
      )}
    </Door>
  );
}
