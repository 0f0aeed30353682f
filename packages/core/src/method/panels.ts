import type { CriterionVerdict } from '../episode/grade';
import type { Span } from '../reply/span';
import type { Box } from '../tools';

export type Tone = 'good' | 'bad' | 'warn' | 'muted';

export interface RichCell {
  text: string;
  tone?: Tone;
  /** Links the cell to this event of the episode. */
  event?: string;
  /** Links the cell to the episodes of this problem key. */
  problem?: string;
  /** Makes the cell a button that calls one of the method's actions and shows the panels that it returns. */
  action?: { name: string; input: Record<string, string | number> };
}
export type Cell = string | number | null | RichCell;

export interface TreeNode {
  label: string;
  detail?: string;
  tone?: Tone;
  event?: string;
  children?: TreeNode[];
}

export interface PlotSeries {
  name: string;
  points: [x: number, y: number][];
}

/** One step of an agent. The page adds the rewards and the advantage that its generation, or that span of it, got. */
export interface PanelStep {
  label: string;
  generation?: string;
  span?: Span;
  /** What the agent wrote. */
  text?: string;
  query?: string;
  passages?: { title: string; text: string; score?: number | null; highlights?: Span[]; mark?: RichCell }[];
  verdict?: RichCell;
  facts?: { label: string; value: Cell }[];
}

/** A view as data: the dashboard draws these without knowing any method. */
export type Panel = { title: string; note?: string } & (
  | { kind: 'text'; text: string }
  | { kind: 'facts'; items: { label: string; value: Cell }[] }
  | { kind: 'document'; text: string; highlights: Span[] }
  | { kind: 'code'; language: string; source: string }
  | { kind: 'diff'; before: string; after: string }
  | { kind: 'table'; columns: string[]; rows: Cell[][] }
  | { kind: 'grid'; rows: string[]; columns: string[]; cells: Cell[][] }
  | { kind: 'matrix'; rows: string[]; columns: string[]; values: (number | null)[][] }
  | { kind: 'bars'; items: { label: string; value: number; tone?: Tone }[] }
  | { kind: 'plot'; xLabel: string; yLabel: string; series: PlotSeries[]; xTicks?: string[] }
  | { kind: 'graph'; nodes: string[]; edges: { from: number; to: number; label: string; tone?: Tone }[] }
  | { kind: 'tree'; nodes: TreeNode[] }
  | { kind: 'rubric'; verdicts: CriterionVerdict[] }
  /** Stored images by id, with boxes on a scale of 0 to 1000. */
  | { kind: 'images'; images: { id: string; caption?: string; boxes?: { box: Box; label: string }[] }[] }
  | { kind: 'steps'; steps: PanelStep[] }
  | { kind: 'tabs'; tabs: { label: string; tone?: Tone; panels: Panel[] }[] }
);
