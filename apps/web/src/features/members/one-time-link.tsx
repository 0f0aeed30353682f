import { CopyButton } from '@/ui/copy';
import { Notice } from '@/ui/states';

export function OneTimeLink({ path, lasts }: { path: string; lasts: string }) {
  const link = location.origin + path;
  return (
    <Notice
      tone="good"
      title={`Send this link yourself. It works once, for ${lasts}, and is not shown again.`}
      action={<CopyButton text={link} label="Copy the link" />}
    >
      <code className="text-xs">{link}</code>
    </Notice>
  );
}
