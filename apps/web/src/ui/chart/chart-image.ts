export interface Caption {
  title: string;
  note?: string;
  /** By default the chart's own. */
  legend?: { name: string; color: string }[];
}

export interface ChartImage {
  svg: string;
  width: number;
  height: number;
}

const SVG = 'http://www.w3.org/2000/svg';
const FONT = 'Inter, Helvetica, Arial, sans-serif';
const MARGIN = 16;
const ROW = 18;
const SWATCH = 16;
const PNG_SCALE = 3;

function element(name: string, attributes: Record<string, string | number>, text = ''): Element {
  const made = document.createElementNS(SVG, name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.textContent = text;
  return made;
}

function textWidth(text: string, font: string): number {
  const context = document.createElement('canvas').getContext('2d');
  if (!context) return text.length * 7;
  context.font = `${font} ${FONT}`;
  // The program that opens the file may set it in a wider font.
  return context.measureText(text).width * 1.08;
}

/** In the light theme's colours whatever is on screen, since the file is bound for paper or a slide. */
function resolveColors(svg: Element): void {
  const { classList } = document.documentElement;
  const dark = classList.contains('dark');
  classList.remove('dark');
  const theme = getComputedStyle(document.documentElement);
  for (const node of svg.querySelectorAll('*')) {
    node.removeAttribute('class');
    for (const attribute of node.attributes)
      attribute.value = attribute.value.replace(/var\((--[\w-]+)\)/g, (_, name) => theme.getPropertyValue(name).trim());
  }
  classList.toggle('dark', dark);
}

const legendIn = (figure: Element) =>
  [...figure.querySelectorAll('figcaption > span')].map((entry) => ({
    name: entry.textContent ?? '',
    color: entry.querySelector('span')?.style.background ?? '',
  }));

/** The chart as it is drawn, as a file that needs nothing of the page. */
export function chartImage(figure: Element, { title, note, legend = legendIn(figure) }: Caption): ChartImage {
  const drawn = figure.querySelector<SVGSVGElement>('svg.recharts-surface, svg[data-plot]');
  if (!drawn) throw new Error('The chart has not been drawn yet.');
  const top = MARGIN + (note ? 2 : 1) * ROW + 6;
  const plot = element('g', { transform: `translate(${MARGIN} ${top})` });
  plot.append(...[...drawn.children].map((child) => child.cloneNode(true)));
  for (const hover of plot.querySelectorAll('title, desc, .recharts-tooltip-cursor, .recharts-active-dot'))
    hover.remove();

  const widths = legend.map(({ name }) => SWATCH + textWidth(name, '12px'));
  const inner = Math.max(
    drawn.width.baseVal.value,
    textWidth(title, '600 14px'),
    textWidth(note ?? '', '11px'),
    ...widths,
  );
  let [x, y] = [0, top + drawn.height.baseVal.value + (legend.length > 0 ? ROW : 0)];
  const keys = legend.flatMap(({ name, color }, i) => {
    const width = widths[i] ?? 0;
    if (x > 0 && x + width > inner) [x, y] = [0, y + ROW];
    const left = MARGIN + x;
    x += width + MARGIN;
    return [
      element('circle', { cx: left + 5, cy: y - 4, r: 4, fill: color }),
      element('text', { x: left + SWATCH, y, 'font-size': 12, fill: 'var(--ink)' }, name),
    ];
  });

  const [width, height] = [Math.ceil(inner + 2 * MARGIN), Math.ceil(y + MARGIN)];
  const svg = element('svg', { width, height, viewBox: `0 0 ${width} ${height}`, 'font-family': FONT });
  svg.append(
    element('title', {}, title),
    element('rect', { width, height, fill: 'var(--surface)' }),
    element('text', { x: MARGIN, y: MARGIN + 12, 'font-size': 14, 'font-weight': 600, fill: 'var(--ink)' }, title),
    element('text', { x: MARGIN, y: MARGIN + 12 + ROW, 'font-size': 11, fill: 'var(--muted)' }, note),
    plot,
    ...keys,
  );
  resolveColors(svg);
  // XML has no way to write control characters, which a run's name may hold.
  return { svg: new XMLSerializer().serializeToString(svg).replace(/\p{Cc}/gu, ' '), width, height };
}

export async function toPng({ svg, width, height }: ChartImage): Promise<Blob> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const canvas = new OffscreenCanvas(width * PNG_SCALE, height * PNG_SCALE);
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: 'image/png' });
}
