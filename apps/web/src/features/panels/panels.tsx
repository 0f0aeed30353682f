import type { Panel } from '@sparring/core';
import { createContext, use } from 'react';
import { Dot } from '@/ui/badge';
import { Chart } from '@/ui/chart/chart';
import { cn } from '@/ui/cn';
import { CopyButton } from '@/ui/copy';
import { Card, Facts } from '@/ui/page';
import { Tabs } from '@/ui/tabs';
import { Code } from '@/ui/text/code';
import { Prose } from '@/ui/text/prose';
import { useUrlState } from '@/ui/url-state';
import { CellView, LinksContext, type PanelLinks } from './cell';
import { BarsPanel, GraphPanel } from './figures';
import { ImagesPanel } from './images';
import type { PanelOf } from './kinds';
import { StepsPanel } from './steps';
import { GridPanel, MatrixPanel, TablePanel } from './tables';
import { DiffPanel, DocumentPanel, Tree, Verdicts } from './texts';

const RawContext = createContext(false);

function TabsPanel({ title, tabs }: PanelOf<'tabs'>) {
  // In the address, so that coming back from an event finds the same tab.
  const [url, setUrl] = useUrlState();
  const key = `panel.${title}`;
  const value = String(
    Math.max(
      0,
      tabs.findIndex(({ label }) => label === url[key]),
    ),
  );
  const options = tabs.map(({ label, tone }, i) => ({
    value: String(i),
    label: (
      <>
        {tone && <Dot tone={tone} />}
        {label}
      </>
    ),
  }));
  if (tabs.length === 0) return <p className="text-muted">None.</p>;
  return (
    <Tabs
      label={title}
      value={value}
      options={options}
      onChange={(i) => setUrl({ [key]: tabs[Number(i)]?.label })}
      className="-mt-1"
    >
      <PanelGrid key={value} panels={tabs[Number(value)]?.panels ?? []} nested />
    </Tabs>
  );
}

function Body({ panel }: { panel: Panel }) {
  const raw = use(RawContext);
  switch (panel.kind) {
    case 'text':
      return <Prose text={panel.text} raw={raw} />;
    case 'facts':
      return <Facts items={panel.items.map(({ label, value }) => [label, <CellView key={label} cell={value} />])} />;
    case 'document':
      return <DocumentPanel {...panel} />;
    case 'code':
      return <Code language={panel.language} source={panel.source} numbered />;
    case 'diff':
      return <DiffPanel {...panel} />;
    case 'table':
      return <TablePanel {...panel} />;
    case 'grid':
      return <GridPanel {...panel} />;
    case 'matrix':
      return <MatrixPanel {...panel} />;
    case 'bars':
      return <BarsPanel {...panel} />;
    case 'plot':
      return (
        <Chart
          label={panel.title}
          series={panel.series}
          xLabel={panel.xLabel}
          yLabel={panel.yLabel}
          xTicks={panel.xTicks}
          height={240}
          legend
        />
      );
    case 'graph':
      return <GraphPanel {...panel} />;
    case 'tree':
      return <Tree nodes={panel.nodes} />;
    case 'rubric':
      return <Verdicts verdicts={panel.verdicts} />;
    case 'images':
      return <ImagesPanel {...panel} />;
    case 'steps':
      return <StepsPanel {...panel} />;
    case 'tabs':
      return <TabsPanel {...panel} />;
  }
}

function isNarrow(panel: Panel): boolean {
  if (panel.kind === 'table')
    return (
      panel.columns.length <= 6 &&
      panel.rows.length <= 12 &&
      JSON.stringify(panel.rows).length / (panel.rows.length || 1) < 130
    );
  if (panel.kind === 'matrix') return panel.columns.length <= 8;
  return ['bars', 'plot', 'graph', 'tree'].includes(panel.kind);
}

/** Two narrow panels that follow each other share a row. */
function pairedUp(panels: Panel[]): boolean[] {
  const paired = panels.map(() => false);
  panels.forEach((panel, i) => {
    const next = panels[i + 1];
    const fit = next && ((isNarrow(panel) && isNarrow(next)) || (panel.kind === 'document' && next.kind === 'facts'));
    if (!paired[i] && fit) paired.fill(true, i, i + 2);
  });
  return paired;
}

function PanelGrid({ panels, nested }: { panels: Panel[]; nested?: boolean }) {
  const paired = pairedUp(panels);
  return (
    <div className="@container">
      <div className="grid @4xl:grid-cols-2 grid-cols-1 gap-4">
        {panels.map((panel, i) => (
          <Card
            key={i}
            title={panel.title}
            note={panel.note}
            actions={panel.kind === 'code' && <CopyButton text={panel.source} label="Copy the code" />}
            className={cn(!paired[i] && 'col-span-full', nested && 'gap-2 border-0 p-0')}
          >
            <Body panel={panel} />
          </Card>
        ))}
      </div>
    </div>
  );
}

/** Draws a method's views. `raw` leaves maths and code in text as they were written. */
export function Panels({ panels, links = {}, raw = false }: { panels: Panel[]; links?: PanelLinks; raw?: boolean }) {
  return (
    <LinksContext value={links}>
      <RawContext value={raw}>
        <PanelGrid panels={panels} />
      </RawContext>
    </LinksContext>
  );
}
