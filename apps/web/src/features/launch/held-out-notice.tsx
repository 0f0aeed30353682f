import { useQuery } from '@tanstack/react-query';
import { use, useState } from 'react';
import { toast } from 'sonner';
import { trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { plural } from '@/ui/format';
import { Toolbar } from '@/ui/page';
import { Notice } from '@/ui/states';
import type { Draft } from '../spec/draft';
import { FormContext } from '../spec-form/context';
import { heldOutOffer } from './own-data';

export function HeldOutNotice({ start, evaluates }: { start: Draft; evaluates: readonly string[] }) {
  const { draft, setDraft } = use(FormContext);
  const [declined, setDeclined] = useState<string>();
  const offer = heldOutOffer(draft, start, useQuery(trpc.datasets.list.queryOptions()).data ?? [], evaluates);
  if (!offer || offer.dataset.id === declined) return null;
  function accept(next: Draft) {
    setDraft(next);
    toast.success('The evaluation now uses rows that training never reads.');
  }
  return (
    <Notice tone="accent" title="Evaluate on this data too?">
      Hold a part of “{offer.dataset.name}” out of training, and evaluate on {plural(offer.rows, 'row')} of that part
      {offer.replaces.length > 0 && ` in place of ${offer.replaces.join(' and ')}`}.
      <Toolbar className="mt-2 mb-1">
        <Button size="sm" variant="primary" onClick={() => accept(offer.draft)}>
          Use a held-out split
        </Button>
        <Button size="sm" onClick={() => setDeclined(offer.dataset.id)}>
          Leave the evaluation
        </Button>
      </Toolbar>
    </Notice>
  );
}
