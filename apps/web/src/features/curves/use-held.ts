import { useEffect, useRef, useState } from 'react';

/** The latest value while `box` is on screen, and else the last that was: charts out of sight must not slow those in it. */
export function useHeldOffScreen<T extends object>(value: T) {
  const box = useRef<HTMLDivElement>(null);
  const [onScreen, setOnScreen] = useState(true);
  const [held, setHeld] = useState(value);
  if (onScreen && held !== value) setHeld(value);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => setOnScreen(entries.at(-1)?.isIntersecting ?? true));
    if (box.current) observer.observe(box.current);
    return () => observer.disconnect();
  }, []);
  return [box, held] as const;
}
