export const TEXT_MODES = [
  { value: 'rendered', label: 'Rendered' },
  { value: 'raw', label: 'Raw' },
  { value: 'advantage', label: 'Advantage' },
  { value: 'logprob', label: 'Log-prob' },
  { value: 'mask', label: 'Mask' },
] as const;
export type TextMode = (typeof TEXT_MODES)[number]['value'];
export type Overlay = Exclude<TextMode, 'rendered' | 'raw'>;

export const modeIn = (text: string | undefined): TextMode =>
  TEXT_MODES.find(({ value }) => value === text)?.value ?? 'rendered';

/** Strong enough to read as a colour, and pale enough for text on it, in either theme. */
export const tint = (color: string, strength: number) =>
  `color-mix(in srgb, var(${color}) ${Math.round(45 * Math.min(1, strength))}%, transparent)`;
const MASKED = 'repeating-linear-gradient(135deg, var(--line) 0 2px, transparent 2px 5px)';
/** A probability of about 0.7%. */
const SUREST_SURPRISE = 5;

/** `largest` is the episode's largest advantage in size, so that siblings are coloured on one scale. */
export function backgroundOf(overlay: Overlay, advantage: number | null, logprob: number, largest: number): string {
  if (overlay === 'logprob') return tint('--fill-warn', -logprob / SUREST_SURPRISE);
  if (advantage === null) return MASKED;
  if (overlay === 'mask') return tint('--series-0', 0.6);
  if (advantage === 0) return 'var(--hover)';
  return tint(advantage > 0 ? '--fill-good' : '--fill-bad', 0.2 + (0.8 * Math.abs(advantage)) / (largest || 1));
}

export const LEGENDS: Record<Overlay, [label: string, background: string][]> = {
  advantage: [
    ['Made more likely', backgroundOf('advantage', 1, 0, 1)],
    ['Made less likely', backgroundOf('advantage', -1, 0, 1)],
    ['Zero', backgroundOf('advantage', 0, 0, 1)],
    ['Masked', MASKED],
  ],
  logprob: [0.9, 0.3, 0.05, 0.01].map((p) => [`p = ${p}`, backgroundOf('logprob', null, Math.log(p), 1)]),
  mask: [
    ['Trained', backgroundOf('mask', 1, 0, 1)],
    ['Masked', MASKED],
  ],
};
