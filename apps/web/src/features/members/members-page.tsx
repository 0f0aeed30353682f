'use client';

import { useMutation, useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { useState } from 'react';
import { useCan } from '@/api/account';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Confirm } from '@/ui/dialog';
import { humanize } from '@/ui/format';
import { Card, Facts, Page } from '@/ui/page';
import { Loaded } from '@/ui/states';
import { TokenTable } from '../account/token-table';
import { AdminsOnly } from './admins-only';
import { Invitations, InviteDialog } from './invitations';
import { MemberTable } from './member-table';
import { ROLE_RIGHTS } from './roles';

function AllTokens() {
  const [doomed, setDoomed] = useState<{ id: string; name: string; user?: { email: string } | null }>();
  const close = () => setDoomed(undefined);
  const tokens = useQuery(trpc.members.tokens.queryOptions());
  const revoke = useMutation(trpc.members.revokeToken.mutationOptions({ onSettled: close }));
  return (
    <Card title="API tokens" note="Members make their own under Settings. Each has its owner's role.">
      <Loaded query={tokens}>
        {(rows) =>
          rows.length === 0 ? (
            <p className="text-muted">Nobody has one.</p>
          ) : (
            <TokenTable tokens={rows} onRevoke={setDoomed} />
          )
        }
      </Loaded>
      {doomed && (
        <Confirm
          title={`Revoke “${doomed.name}” of ${doomed.user?.email}?`}
          description="Whatever uses it loses access at once."
          action="Revoke token"
          busy={revoke.isPending}
          onConfirm={() => revoke.mutate({ id: doomed.id })}
          onClose={close}
        />
      )}
    </Card>
  );
}

function Members() {
  const [inviting, setInviting] = useState(false);
  const members = useQuery(trpc.members.list.queryOptions());
  const invite = (
    <Button variant="primary" icon={Plus} onClick={() => setInviting(true)}>
      Invite
    </Button>
  );
  return (
    <Page title="Members" actions={invite} className="max-w-5xl">
      <Card title="Accounts">
        <Loaded query={members}>{(rows) => <MemberTable members={rows} />}</Loaded>
        <Facts
          className="grid gap-x-6 text-xs sm:grid-cols-3"
          items={Object.entries(ROLE_RIGHTS).map(([role, rights]) => [humanize(role), rights])}
        />
      </Card>
      <Invitations />
      <AllTokens />
      {inviting && <InviteDialog onClose={() => setInviting(false)} />}
    </Page>
  );
}

export const MembersPage = () => (useCan('admin') ? <Members /> : <AdminsOnly title="Members" />);
