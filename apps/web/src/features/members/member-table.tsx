import type { UserRole } from '@sparring/api';
import { useMutation } from '@tanstack/react-query';
import { KeyRound, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { toast } from 'sonner';
import { useMe } from '@/api/account';
import { type Outputs, trpc } from '@/api/client';
import { Badge } from '@/ui/badge';
import { IconButton } from '@/ui/button';
import { Confirm, Dialog } from '@/ui/dialog';
import { Select } from '@/ui/field';
import { Table } from '@/ui/table';
import { Ago } from '@/ui/time';
import { OneTimeLink } from './one-time-link';
import { ROLE_OPTIONS } from './roles';

type Member = Outputs['members']['list'][number];

export function MemberTable({ members }: { members: Member[] }) {
  const me = useMe();
  // With a role, it is the reader's own demotion; without, a removal.
  const [asked, setAsked] = useState<{ member: Member; role?: UserRole }>();
  const close = () => setAsked(undefined);
  const setRole = useMutation(
    trpc.members.setRole.mutationOptions({
      onSuccess: ({ email }, { role }) => toast.success(`${email} is now ${role === 'admin' ? 'an' : 'a'} ${role}.`),
      onSettled: close,
    }),
  );
  const remove = useMutation(trpc.members.remove.mutationOptions({ onSettled: close }));
  const reset = useMutation(trpc.members.resetLink.mutationOptions());
  const isLastAdmin = ({ role }: Member) =>
    role === 'admin' && members.filter((each) => each.role === role).length === 1;
  const changeRole = (member: Member, role: UserRole) =>
    member.id === me.userId ? setAsked({ member, role }) : setRole.mutate({ id: member.id, role });
  return (
    <>
      <Table
        label="Members"
        rows={members}
        rowKey={({ id }) => id}
        columns={[
          {
            header: 'Name',
            className: 'w-full min-w-32 max-w-0 truncate',
            cell: ({ id, name }) => (
              <>
                {name} {id === me.userId && <Badge>You</Badge>}
              </>
            ),
          },
          { header: 'Email', cell: ({ email }) => email },
          { header: 'Joined', cell: ({ createdAt }) => <Ago at={createdAt} /> },
          {
            header: 'Role',
            className: 'py-1',
            cell: (member) => (
              <Select
                aria-label={`Role of ${member.name}`}
                title={isLastAdmin(member) ? 'The last admin stays one.' : undefined}
                className="w-32"
                value={member.role}
                options={ROLE_OPTIONS}
                disabled={isLastAdmin(member)}
                onChange={(role) => changeRole(member, role as UserRole)}
              />
            ),
          },
          {
            header: 'Actions',
            hideHeader: true,
            className: 'whitespace-nowrap py-1',
            cell: (member) => (
              <>
                <IconButton
                  size="sm"
                  icon={KeyRound}
                  label={`Make a password link for ${member.name}`}
                  onClick={() => reset.mutate({ id: member.id })}
                />
                <IconButton
                  size="sm"
                  icon={Trash2}
                  label={`Remove ${member.name}`}
                  disabled={isLastAdmin(member)}
                  onClick={() => setAsked({ member })}
                />
              </>
            ),
          },
        ]}
      />
      {reset.data && (
        <Dialog title={`A new password for ${reset.data.email}`} sticky onClose={reset.reset}>
          <OneTimeLink path={reset.data.path} lasts="a day" />
        </Dialog>
      )}
      {asked?.role && (
        <Confirm
          title="Stop being an admin?"
          description="You lose this page at once, and only another admin can undo it."
          action={`Become a ${asked.role}`}
          busy={setRole.isPending}
          onConfirm={() => asked.role && setRole.mutate({ id: asked.member.id, role: asked.role })}
          onClose={close}
        />
      )}
      {asked && !asked.role && (
        <Confirm
          title={`Remove ${asked.member.name}?`}
          description="Their sessions and API tokens end at once. Their runs and datasets stay."
          action="Remove member"
          busy={remove.isPending}
          onConfirm={() => remove.mutate({ id: asked.member.id })}
          onClose={close}
        />
      )}
    </>
  );
}
