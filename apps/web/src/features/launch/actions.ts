import type { ComponentType } from 'react';
import { PreflightButton } from '../preflight/preflight-button';
import { SweepButtons } from '../sweeps/launch-buttons';
import type { Draft } from './draft';

export interface LaunchProps {
  spec: Draft;
  /** False while the spec is known to have faults. */
  valid: boolean;
  /** The run that it is a clone of. */
  parentId?: string;
  onChange(spec: Draft): void;
}

/** The buttons beside Launch. */
export const LAUNCH_ACTIONS: ComponentType<LaunchProps>[] = [SweepButtons, PreflightButton];
