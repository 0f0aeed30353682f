import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps } from 'react';
import { cn } from './cn';
import { HoverLink } from './hover-link';
import { Tooltip } from './tooltip';

const VARIANTS = {
  primary: 'bg-accent-solid text-white shadow-xs hover:bg-[#4447c4]',
  secondary: 'border border-line-strong/70 bg-raised shadow-xs hover:bg-hover',
  ghost: 'text-muted hover:bg-hover hover:text-ink',
  danger: 'bg-[#c62a2f] text-white shadow-xs hover:bg-[#ad2227]',
};

interface Look {
  variant?: keyof typeof VARIANTS;
  size?: 'sm' | 'md';
  icon?: LucideIcon;
}

export const buttonClass = ({ variant = 'secondary', size = 'md' }: Look = {}) =>
  cn(
    'inline-flex shrink-0 items-center justify-center gap-1.5 whitespace-nowrap rounded-md font-medium disabled:opacity-50 [&_svg]:size-3.5 [&_svg]:shrink-0',
    size === 'sm' ? 'h-7 px-2 text-xs' : 'h-8 px-3 text-sm',
    VARIANTS[variant],
  );

type ButtonProps = Look & ComponentProps<'button'> & { busy?: boolean };

export function Button({ variant, size, icon: Icon, busy, className, children, disabled, ...props }: ButtonProps) {
  return (
    <button
      type="button"
      disabled={disabled || busy}
      className={cn(buttonClass({ variant, size }), className)}
      {...props}
    >
      {busy ? <LoaderCircle className="animate-spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({ label, className, ...props }: ButtonProps & { icon: LucideIcon; label: string }) {
  return (
    <Tooltip content={label}>
      <Button
        variant="ghost"
        aria-label={label}
        className={cn(props.size === 'sm' ? 'w-7' : 'w-8', 'px-0', className)}
        {...props}
      />
    </Tooltip>
  );
}

/** With `download`, a plain link to a file; otherwise it moves within the dashboard. */
export function LinkButton({
  variant,
  size,
  icon: Icon,
  className,
  children,
  ...props
}: Look & ComponentProps<'a'> & { href: string }) {
  const Anchor = props.download ? 'a' : HoverLink;
  return (
    <Anchor className={cn(buttonClass({ variant, size }), className)} {...props}>
      {Icon && <Icon />}
      {children}
    </Anchor>
  );
}
