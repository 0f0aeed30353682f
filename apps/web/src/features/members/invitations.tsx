import type { UserRole } from '@sparring/api';
import { useMutation, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { Dialog, DialogActions } from '@/ui/dialog';
import { Field, Form, Input, Select } from '@/ui/field';
import { formatDateTime, humanize } from '@/ui/format';
import { Card } from '@/ui/page';
import { ErrorNotice, Loaded } from '@/ui/states';
import { Table } from '@/ui/table';
import { OneTimeLink } from './one-time-link';
import { ROLE_OPTIONS, ROLE_RIGHTS } from './roles';

export function InviteDialog({ onClose }: { onClose(): void }) {
  const [role, setRole] = useState<UserRole>('researcher');
  const invite = useMutation(trpc.members.invite.mutationOptions({ meta: { inline: true } }));
  return (
    <Dialog title="Invite someone" sticky onClose={onClose}>
      {invite.data ? (
        <>
          <OneTimeLink path={invite.data.path} lasts="a week" />
          <DialogActions>
            <Button onClick={onClose}>Done</Button>
          </DialogActions>
        </>
      ) : (
        <Form<'email'> onSubmit={({ email }) => invite.mutate({ role, email: email || undefined })}>
          <Field label="Email" hint="Optional. Without it, whoever has the link can join.">
            <Input name="email" type="email" autoComplete="off" maxLength={200} />
          </Field>
          <Field label="Role" hint={ROLE_RIGHTS[role]}>
            <Select value={role} options={ROLE_OPTIONS} onChange={(value) => setRole(value as UserRole)} />
          </Field>
          <ErrorNotice error={invite.error} />
          <DialogActions>
            <Button type="submit" variant="primary" busy={invite.isPending}>
              Create link
            </Button>
          </DialogActions>
        </Form>
      )}
    </Dialog>
  );
}

export function Invitations() {
  const invitations = useQuery(trpc.members.invitations.queryOptions());
  const revoke = useMutation(trpc.members.revokeInvitation.mutationOptions());
  return (
    <Card title="Open invitations">
      <Loaded query={invitations}>
        {(rows) =>
          rows.length === 0 ? (
            <p className="text-muted">There are none.</p>
          ) : (
            <Table
              label="Open invitations"
              rows={rows}
              rowKey={({ id }) => id}
              columns={[
                {
                  header: 'For',
                  cell: ({ email }) => email ?? <span className="text-muted">Whoever has the link</span>,
                  className: 'w-full min-w-32 max-w-0 truncate',
                },
                { header: 'Role', cell: ({ role }) => humanize(role) },
                {
                  header: 'Expires',
                  cell: ({ expiresAt }) => formatDateTime(expiresAt),
                  className: 'whitespace-nowrap',
                },
                {
                  header: 'Actions',
                  hideHeader: true,
                  className: 'py-1',
                  cell: ({ id }) => (
                    <Button size="sm" variant="ghost" disabled={revoke.isPending} onClick={() => revoke.mutate({ id })}>
                      Revoke
                    </Button>
                  ),
                },
              ]}
            />
          )
        }
      </Loaded>
    </Card>
  );
}
