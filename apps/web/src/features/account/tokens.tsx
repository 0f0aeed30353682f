import { useMutation, useQuery } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { CopyButton } from '@/ui/copy';
import { Confirm } from '@/ui/dialog';
import { Form, Input } from '@/ui/field';
import { Card } from '@/ui/page';
import { Loaded, Notice } from '@/ui/states';
import { TokenTable } from './token-table';

export function Tokens() {
  const form = useRef<HTMLFormElement>(null);
  const [doomed, setDoomed] = useState<{ id: string; name: string }>();
  const tokens = useQuery(trpc.account.tokens.queryOptions());
  const create = useMutation(trpc.account.createToken.mutationOptions({ onSuccess: () => form.current?.reset() }));
  const revoke = useMutation(
    trpc.account.revokeToken.mutationOptions({
      onSuccess(_, { id }) {
        setDoomed(undefined);
        if (id === create.data?.id) create.reset();
      },
    }),
  );
  return (
    <Card
      title="API tokens"
      note={'For the command line and scripts: send one as "Authorization: Bearer …". It can do all that you can.'}
    >
      <Form<'name'> ref={form} className="flex gap-2" onSubmit={(values) => create.mutate(values)}>
        <Input name="name" aria-label="Token name" placeholder="A name, such as “notebook”" maxLength={100} required />
        <Button type="submit" busy={create.isPending}>
          Create token
        </Button>
      </Form>
      {create.data && (
        <Notice
          tone="good"
          title="Copy it now. It is not shown again."
          action={<CopyButton text={create.data.token} label="Copy the token" />}
        >
          <code className="text-xs">{create.data.token}</code>
        </Notice>
      )}
      <Loaded query={tokens}>
        {(rows) =>
          rows.length === 0 ? (
            <p className="text-muted">You have no tokens.</p>
          ) : (
            <TokenTable tokens={rows} onRevoke={setDoomed} />
          )
        }
      </Loaded>
      {doomed && (
        <Confirm
          title={`Revoke “${doomed.name}”?`}
          description="Whatever uses it loses access at once."
          action="Revoke token"
          busy={revoke.isPending}
          onConfirm={() => revoke.mutate({ id: doomed.id })}
          onClose={() => setDoomed(undefined)}
        />
      )}
    </Card>
  );
}
