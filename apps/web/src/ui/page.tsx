import { ChevronRight } from 'lucide-react';
import { type ComponentProps, Fragment, type ReactNode, useEffect } from 'react';
import { cn } from './cn';
import { HoverLink } from './hover-link';

export function useTitle(title: string): void {
  // After every render, since Next puts its own title back when it navigates.
  useEffect(() => {
    document.title = `${title} · Sparring`;
  });
}

interface PageProps {
  title: string;
  /** The pages above this one. */
  crumbs?: { label: string; href: string }[];
  /** Stands right after the title. */
  badge?: ReactNode;
  actions?: ReactNode;
  /** Such as `max-w-3xl`. */
  className?: string;
  children: ReactNode;
}

export function Page({ title, crumbs = [], badge, actions, className, children }: PageProps) {
  useTitle(title);
  return (
    <>
      <div className="sticky top-0 z-20 flex min-h-12 flex-wrap items-center gap-x-4 gap-y-1 border-b bg-surface px-4 py-1.5 md:px-6">
        <div className="flex min-w-48 flex-1 basis-0 items-center gap-1.5">
          {crumbs.map(({ label, href }) => (
            <Fragment key={href}>
              <HoverLink href={href} className="max-w-56 shrink-0 truncate text-muted hover:text-ink max-md:shrink">
                {label}
              </HoverLink>
              <ChevronRight className="size-3.5 shrink-0 text-muted" />
            </Fragment>
          ))}
          <h1 className="mr-1 truncate font-semibold">{title}</h1>
          {badge}
        </div>
        {actions && <div className="flex flex-wrap items-center gap-2">{actions}</div>}
      </div>
      <div className={cn('mx-auto grid w-full max-w-[110rem] grid-cols-1 gap-4 px-4 pt-5 pb-16 md:px-6', className)}>
        {children}
      </div>
    </>
  );
}

interface CardProps {
  title?: ReactNode;
  note?: ReactNode;
  actions?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Card({ title, note, actions, className, children }: CardProps) {
  return (
    <section className={cn('grid min-w-0 grid-cols-1 content-start gap-3 rounded-lg border bg-surface p-4', className)}>
      {(title || actions) && (
        <div className="flex items-start justify-between gap-3">
          <div className="min-w-0">
            {title && <h2 className="verbatim font-semibold">{title}</h2>}
            {note && <p className="verbatim text-muted text-xs">{note}</p>}
          </div>
          {actions && <div className="-my-1 flex shrink-0 items-center gap-1.5">{actions}</div>}
        </div>
      )}
      {children}
    </section>
  );
}

export function Toolbar({ className, ...props }: ComponentProps<'div'>) {
  return <div className={cn('flex flex-wrap items-center gap-2', className)} {...props} />;
}

/** Labelled values side by side. False items are left out. */
export function Facts({
  items,
  className,
}: {
  items: ([label: string, value: ReactNode] | false | null | undefined)[];
  className?: string;
}) {
  return (
    <dl className={cn('flex flex-wrap gap-x-8 gap-y-3', className)}>
      {items.map(
        (item) =>
          item && (
            <div key={item[0]} className="min-w-0">
              <dt className="text-muted text-xs">{item[0]}</dt>
              <dd className="verbatim mt-0.5">{item[1]}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
