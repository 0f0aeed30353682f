import Link from 'next/link';
import { type ComponentProps, useState } from 'react';

/** Fetches its page once it is pointed at. Next would do so on sight, and slow the page that is still loading. */
export function HoverLink(props: ComponentProps<typeof Link>) {
  const [wanted, setWanted] = useState(false);
  const want = () => setWanted(true);
  return <Link {...props} prefetch={wanted ? null : false} onMouseEnter={want} onFocus={want} />;
}
