import Link from 'next/link';
import { useRouter } from 'next/navigation';
import { type ComponentProps, type MouseEvent, type ReactNode, useRef } from 'react';
import { cn } from './cn';
import { Checkbox } from './field';
import { useHotkeys } from './hotkeys';

/** A box that scrolls, and that the keyboard can therefore reach. */
export function Scroller({ label, className, ...props }: ComponentProps<'div'> & { label: string }) {
  return (
    // biome-ignore lint/a11y/useSemanticElements: it groups no form controls.
    <div
      role="group"
      aria-label={label}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys scroll only what has the focus.
      tabIndex={0}
      className={cn('relative min-w-0 overflow-auto', className)}
      {...props}
    />
  );
}

export const headClass = 'h-8 whitespace-nowrap bg-subtle px-3 text-left font-medium text-muted text-xs';
export const cellClass = 'border-t px-3 py-2';

export interface Column<Row> {
  header: string;
  cell(row: Row): ReactNode;
  /** Right-aligned, in figures of equal width. */
  numeric?: boolean;
  /** The header is only read out, as for a column of buttons. */
  hideHeader?: boolean;
  /** `w-full max-w-0` makes a column take the spare width and cut its text. */
  className?: string;
}

interface TableProps<Row> {
  label: string;
  rows: readonly Row[];
  columns: (Column<Row> | false)[];
  rowKey(row: Row, index: number): string;
  /** Makes the first cell a link and the row clickable, and turns on j, k and Enter. */
  href?(row: NoInfer<Row>): string;
  /** Hears that a row's link is followed in this tab, in time to fetch its data while the page loads. */
  onOpen?(row: NoInfer<Row>): void;
  /** Adds check boxes, and x. */
  selection?: { keys: readonly string[]; onChange(keys: string[]): void; nameOf(row: Row): string };
  className?: string;
}

export function Table<Row>({
  label,
  rows,
  columns: given,
  rowKey,
  href,
  onOpen,
  selection,
  className,
}: TableProps<Row>) {
  const router = useRouter();
  const body = useRef<HTMLTableSectionElement>(null);
  const columns = given.filter((column) => column !== false);
  const keys = rows.map(rowKey);

  // The cursor is the browser's own focus, so Enter, Tab and screen readers need nothing more.
  const cursor = () => [...(body.current?.rows ?? [])].findIndex((row) => row.contains(document.activeElement));
  const move = (by: number) => body.current?.rows[Math.max(0, cursor() + by)]?.querySelector('a')?.focus();
  const toggle = (key: string | undefined) =>
    key !== undefined &&
    selection?.onChange(
      selection.keys.includes(key) ? selection.keys.filter((each) => each !== key) : [...selection.keys, key],
    );
  useHotkeys({
    j: href && (() => move(1)),
    k: href && (() => move(-1)),
    x: selection && (() => toggle(keys[cursor()])),
  });

  function open(event: MouseEvent, row: Row) {
    const target = event.target as Element;
    // Clicks in a row's dialogs and menus bubble here too.
    if (
      !href ||
      !event.currentTarget.contains(target) ||
      target.closest('a, button, input, label') ||
      getSelection()?.toString()
    )
      return;
    if (event.metaKey || event.ctrlKey) return void window.open(href(row));
    onOpen?.(row);
    router.push(href(row));
  }

  const all = keys.length > 0 && keys.every((key) => selection?.keys.includes(key));
  return (
    <Scroller label={label} className={cn('rounded-lg border', className)}>
      <table aria-label={label} className="w-full border-separate border-spacing-0">
        <thead>
          <tr>
            {selection && (
              <th className={cn(headClass, 'w-0 pr-0')}>
                <Checkbox aria-label="Select all" checked={all} onChange={() => selection.onChange(all ? [] : keys)} />
              </th>
            )}
            {columns.map(({ header, numeric, hideHeader, className }) => (
              <th
                key={header}
                className={cn(className, headClass, 'py-0 align-middle font-sans', numeric && 'text-right')}
              >
                <span className={cn(hideHeader && 'sr-only')}>{header}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody ref={body}>
          {rows.map((row, r) => (
            <tr
              key={keys[r]}
              onClick={(event) => open(event, row)}
              className={cn(
                href &&
                  'cursor-pointer hover:bg-subtle has-[a:focus-visible]:bg-subtle has-[a:focus-visible]:*:first:shadow-[inset_2px_0_var(--accent)]',
                selection?.keys.includes(keys[r] ?? '') && 'bg-accent/5',
              )}
            >
              {selection && (
                <td className="border-t">
                  <label className="block cursor-pointer py-2 pl-3">
                    <Checkbox
                      aria-label={`Select ${selection.nameOf(row)}`}
                      checked={selection.keys.includes(keys[r] ?? '')}
                      onChange={() => toggle(keys[r])}
                    />
                  </label>
                </td>
              )}
              {columns.map(({ header, cell, numeric, className }, c) => (
                <td
                  key={header}
                  className={cn(cellClass, numeric && 'whitespace-nowrap text-right tabular-nums', className)}
                >
                  {href && c === 0 ? (
                    <Link
                      href={href(row)}
                      prefetch={false}
                      onNavigate={() => onOpen?.(row)}
                      className="block outline-none"
                    >
                      {cell(row)}
                    </Link>
                  ) : (
                    cell(row)
                  )}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
