import type { ComponentType } from 'react';
import type { NodeProps } from './context';
import { LongTextControl } from './controls';
import { ClusterPicker, DatasetPicker } from './pickers';
import { RubricWidget } from './rubric-widget';

/** Controls by the `widget` hint of a spec's field. A field with any other hint gets the control of its type. */
export const WIDGETS: Record<string, ComponentType<NodeProps>> = {
  cluster: ClusterPicker,
  dataset: DatasetPicker,
  rubric: RubricWidget,
  text: LongTextControl,
};
