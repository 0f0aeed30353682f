import { Lock } from 'lucide-react';
import { Page } from '@/ui/page';
import { Empty } from '@/ui/states';

export function AdminsOnly({ title }: { title: string }) {
  return (
    <Page title={title} className="max-w-5xl">
      <Empty icon={Lock} title="Only admins see this page">
        Ask an admin if you need something from it.
      </Empty>
    </Page>
  );
}
