import { messageOf } from '@sparring/core';
import { Download } from 'lucide-react';
import { useRef } from 'react';
import { toast } from 'sonner';
import { Button } from '../button';
import { saveFile } from '../copy';
import { Menu, MenuItem } from '../menu';
import { type Caption, chartImage, toPng } from './chart-image';

/** Saves the chart of the card or the dialog that it stands in. */
export function SaveChart(caption: Caption) {
  const button = useRef<HTMLButtonElement>(null);
  async function save(format: 'svg' | 'png') {
    const figure = button.current?.closest('section, [role=dialog]')?.querySelector('figure');
    if (!figure) throw new Error('There is no chart to save yet.');
    const image = chartImage(figure, caption);
    const name = `${caption.title.replace(/[^\w.@-]+/g, '-')}.${format}`;
    if (format === 'svg') saveFile(name, image.svg, 'image/svg+xml');
    else saveFile(name, await toPng(image), 'image/png');
  }
  const trigger = (
    <Button
      ref={button}
      size="sm"
      variant="ghost"
      icon={Download}
      aria-label={`Save ${caption.title}`}
      className="justify-self-end"
    >
      Save
    </Button>
  );
  return (
    <Menu trigger={trigger}>
      {(['svg', 'png'] as const).map((format) => (
        <MenuItem key={format} onSelect={() => save(format).catch((error) => toast.error(messageOf(error)))}>
          Save as {format.toUpperCase()}
        </MenuItem>
      ))}
    </Menu>
  );
}
