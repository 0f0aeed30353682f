import { Button } from '@/ui/button';
import { Table } from '@/ui/table';
import { Ago } from '@/ui/time';

interface Token {
  id: string;
  name: string;
  createdAt: string;
  lastUsedAt: string | null;
  /** Given where the tokens are not all the reader's own. */
  user?: { email: string } | null;
}

export function TokenTable({ tokens, onRevoke }: { tokens: Token[]; onRevoke(token: Token): void }) {
  return (
    <Table
      label="API tokens"
      rows={tokens}
      rowKey={({ id }) => id}
      columns={[
        { header: 'Name', cell: ({ name }) => name, className: 'w-full min-w-32 max-w-0 truncate' },
        tokens.some(({ user }) => user) && { header: 'Owner', cell: ({ user }) => user?.email },
        { header: 'Created', cell: ({ createdAt }) => <Ago at={createdAt} /> },
        { header: 'Last used', cell: ({ lastUsedAt }) => (lastUsedAt ? <Ago at={lastUsedAt} /> : 'Never') },
        {
          header: 'Actions',
          hideHeader: true,
          className: 'py-1',
          cell: (token) => (
            <Button size="sm" variant="ghost" onClick={() => onRevoke(token)}>
              Revoke
            </Button>
          ),
        },
      ]}
    />
  );
}
