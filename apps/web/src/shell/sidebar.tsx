import { useMutation } from '@tanstack/react-query';
import { Check, Keyboard, LogOut, Monitor, Moon, Search, Sun } from 'lucide-react';
import { usePathname } from 'next/navigation';
import { useTheme } from 'next-themes';
import { hasRole, signOut, useMe } from '@/api/account';
import { cn } from '@/ui/cn';
import { HoverLink } from '@/ui/hover-link';
import { Logo } from '@/ui/logo';
import { Menu, MenuItem, MenuSeparator } from '@/ui/menu';
import { Kbd } from '@/ui/tooltip';
import { NAV } from './nav';

export const THEMES = [
  { value: 'system', label: 'System theme', icon: Monitor },
  { value: 'light', label: 'Light theme', icon: Sun },
  { value: 'dark', label: 'Dark theme', icon: Moon },
];

export const modKey = () => (/Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘' : 'Ctrl');

const ROW =
  'flex h-8 w-full shrink-0 items-center gap-2.5 rounded-md px-2.5 text-muted hover:bg-hover hover:text-ink [&_svg]:size-4 [&_svg]:shrink-0';
const WIDE_ONLY = 'truncate max-lg:sr-only';

export function Sidebar({ onSearch, onHelp }: { onSearch(): void; onHelp(): void }) {
  const me = useMe();
  const section = `/${usePathname().split('/')[1]}`.replace(/^\/runs$/, '/');
  const { theme, setTheme } = useTheme();
  const leave = useMutation({ mutationFn: signOut, meta: { readOnly: true } });
  return (
    <nav
      aria-label="Main"
      className="sticky top-0 flex h-dvh w-13 shrink-0 flex-col gap-0.5 overflow-y-auto overflow-x-hidden border-r bg-canvas px-2 pb-2 lg:w-52"
    >
      <HoverLink
        href="/"
        className="flex h-12 shrink-0 items-center gap-2 px-1.75 font-semibold text-[15px] tracking-tight -outline-offset-2"
      >
        <Logo />
        <span className={WIDE_ONLY}>Sparring</span>
      </HoverLink>
      <button type="button" onClick={onSearch} className={ROW}>
        <Search />
        <span className={WIDE_ONLY}>Search</span>
        <span className="ml-auto max-lg:hidden">
          <Kbd>{modKey()} K</Kbd>
        </span>
      </button>
      {NAV.map(({ title, entries }) => (
        <div key={title} className="mt-3 grid gap-0.5">
          <p className={cn('px-2.5 pb-0.5 font-medium text-[11px] text-muted', WIDE_ONLY)}>{title}</p>
          {entries
            .filter(({ role }) => hasRole(me, role))
            .map(({ label, href, icon: Icon }) => (
              <HoverLink
                key={href}
                href={href}
                title={label}
                aria-current={href === section ? 'page' : undefined}
                className={cn(ROW, 'font-medium aria-[current]:bg-hover aria-[current]:text-ink')}
              >
                <Icon />
                <span className={WIDE_ONLY}>{label}</span>
              </HoverLink>
            ))}
        </div>
      ))}
      <div className="flex-1" />
      <Menu
        align="start"
        trigger={
          <button type="button" className={cn(ROW, 'h-10 px-1.5')}>
            <span
              aria-hidden
              className="grid size-6 shrink-0 place-items-center rounded-full bg-accent-solid font-semibold text-[11px] text-white uppercase"
            >
              {[...me.name][0]}
            </span>
            <span className={cn('font-medium text-ink', WIDE_ONLY)}>{me.name}</span>
            <span className="ml-auto text-xs max-lg:hidden">{me.role}</span>
          </button>
        }
      >
        {THEMES.map(({ value, label, icon }) => (
          <MenuItem
            key={value}
            icon={icon}
            onSelect={() => setTheme(value)}
            hint={theme === value && <Check aria-label="chosen" className="size-3.5" />}
          >
            {label}
          </MenuItem>
        ))}
        <MenuSeparator />
        <MenuItem icon={Keyboard} hint="?" onSelect={onHelp}>
          Keyboard shortcuts
        </MenuItem>
        <MenuItem icon={LogOut} onSelect={() => leave.mutate()}>
          Sign out
        </MenuItem>
      </Menu>
    </nav>
  );
}
