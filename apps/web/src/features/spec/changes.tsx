import { settingText } from './setting-text';

export function Changes({ changes }: { changes: Record<string, unknown> }) {
  return (
    <span className="flex flex-wrap gap-x-4 font-mono text-xs leading-5">
      {Object.entries(changes).map(([path, value]) => (
        <span key={path} className="verbatim">
          <span className="text-muted">{path} = </span>
          {settingText(value)}
        </span>
      ))}
    </span>
  );
}
