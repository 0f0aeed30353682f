import { clamp } from '@sparring/core';
import { Segmented } from '../tabs';
import { numberIn, setUrlState, useUrlState } from '../url-state';

const WEIGHTS = [
  { value: '0', label: 'Raw' },
  { value: '0.6', label: 'Smooth' },
  { value: '0.9', label: 'Smoother' },
];

/** The weight that the address asks for. */
export const useSmoothing = () => clamp(numberIn(useUrlState()[0].smoothing) ?? 0, 0, 0.999);

export function SmoothingSwitch() {
  return (
    <Segmented
      label="Smoothing"
      value={String(useSmoothing())}
      options={WEIGHTS}
      onChange={(value) => setUrlState({ smoothing: Number(value) || null })}
    />
  );
}
