'use client';

import { useQuery } from '@tanstack/react-query';
import { trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { Page } from '@/ui/page';
import { Loaded } from '@/ui/states';
import { CacheCard } from './cache-card';
import { SettingsForm } from './settings-form';
import { TryCard } from './try-card';

export function WebToolsPage() {
  const query = useQuery(trpc.tools.web.settings.queryOptions());
  const on = query.data?.settings.enabled;
  return (
    <Page
      title="Web tools"
      badge={query.data && <Badge tone={on ? 'good' : 'muted'}>{on ? 'On' : 'Off'}</Badge>}
      className="max-w-3xl"
    >
      <Loaded query={query}>
        {(saved) => (
          <>
            <SettingsForm {...saved} />
            {on && <TryCard />}
            <CacheCard />
          </>
        )}
      </Loaded>
    </Page>
  );
}
