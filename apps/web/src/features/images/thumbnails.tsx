import type { Box } from '@sparring/core';
import { ImageOff } from 'lucide-react';
import { createContext, use, useState } from 'react';
import { cn } from '@/ui/cn';
import { Dialog } from '@/ui/dialog';

/** Addresses by id, for images that are not stored yet, as in the preview of an import. */
export const UnstoredImages = createContext<Record<string, string>>({});

export interface Pictured {
  id: string;
  label: string;
  boxes?: { box: Box; label: string }[];
}

const percent = (thousandths: number) => `${thousandths / 10}%`;

/** The frame shrinks to the image, so that boxes can be placed by shares of it. */
function Picture({ id, label, boxes = [], className }: Pictured & { className: string }) {
  const [missing, setMissing] = useState(false);
  const source = use(UnstoredImages)[id] ?? `/api/v1/images/${encodeURIComponent(id)}`;
  if (missing) {
    return (
      <span className="flex items-center gap-1.5 p-2 text-muted text-xs">
        <ImageOff aria-hidden className="size-4" />
        {label} is not stored
      </span>
    );
  }
  return (
    <span className="relative block w-fit">
      <img
        src={source}
        alt={label}
        loading="lazy"
        onError={() => setMissing(true)}
        className={cn('block max-w-full', className)}
      />
      {boxes.map(({ box: [left, top, right, bottom], label }, i) => (
        <span
          key={i}
          className="absolute border-2 border-yellow-300 outline outline-black/70"
          style={{
            left: percent(left),
            top: percent(top),
            width: percent(right - left),
            height: percent(bottom - top),
          }}
        >
          <span className="absolute top-0 left-0 whitespace-nowrap bg-yellow-300 px-1 font-medium text-black text-xs">
            {label}
          </span>
        </span>
      ))}
    </span>
  );
}

/** An image that opens at full size. `className` bounds it. */
export function Thumbnail({ className, ...image }: Pictured & { className: string }) {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button
        type="button"
        aria-label={`Enlarge: ${image.label}`}
        onClick={() => setOpen(true)}
        className="block min-h-6 w-fit min-w-6 max-w-full cursor-zoom-in overflow-hidden rounded-md border bg-subtle"
      >
        <Picture key={image.id} {...image} className={className} />
      </button>
      {open && (
        <Dialog title={image.label} onClose={() => setOpen(false)} className="w-fit min-w-64 max-w-[min(72rem,100%)]">
          <Picture {...image} className="max-h-[72vh]" />
        </Dialog>
      )}
    </>
  );
}

export function Thumbnails({ ids, className = 'max-h-20' }: { ids: readonly string[]; className?: string }) {
  return (
    <div className="flex flex-wrap items-start gap-1.5">
      {ids.map((id, i) => (
        <Thumbnail key={i} id={id} label={ids.length > 1 ? `Image ${i + 1}` : 'Image'} className={className} />
      ))}
    </div>
  );
}
