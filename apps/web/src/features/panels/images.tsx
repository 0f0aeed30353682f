import { Thumbnail } from '../images/thumbnails';
import type { PanelOf } from './kinds';

export function ImagesPanel({ images }: PanelOf<'images'>) {
  if (images.length === 0) return <p className="text-muted">None.</p>;
  return (
    <div className="flex flex-wrap items-start gap-3">
      {images.map(({ id, caption, boxes }, i) => (
        <figure key={i} className="grid min-w-32 max-w-full gap-1">
          <Thumbnail
            id={id}
            label={caption ?? `Image ${i + 1}`}
            boxes={boxes}
            className={boxes ? 'max-h-72' : 'max-h-36'}
          />
          {/* With no width of its own, a long caption wraps under its image. */}
          {caption && (
            <figcaption className="verbatim line-clamp-3 w-0 min-w-full text-muted text-xs">{caption}</figcaption>
          )}
        </figure>
      ))}
    </div>
  );
}
