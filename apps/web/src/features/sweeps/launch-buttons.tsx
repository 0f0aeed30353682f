import { Grid3x3, Split } from 'lucide-react';
import { Button } from '@/ui/button';
import { useUrlState } from '@/ui/url-state';
import { closeDialog, openDialog } from '../run/dialogs';
import type { Draft, LaunchProps } from '../spec/draft';
import { useMethod } from '../spec/methods';
import { SweepDialog } from './sweep-dialog';
import { VariantsDialog } from './variants-dialog';

export function SweepDialogs({ spec }: { spec: Draft }) {
  const [{ dialog }] = useUrlState();
  if (dialog === 'sweep') return <SweepDialog spec={spec} onClose={closeDialog} />;
  return dialog === 'variants' && <VariantsDialog spec={spec} onClose={closeDialog} />;
}

export function SweepButtons({ spec, valid }: LaunchProps) {
  const hasVariants = !!useMethod(spec.method)?.variants.length;
  return (
    <>
      {hasVariants && (
        <Button icon={Split} disabled={!valid} onClick={() => openDialog('variants')}>
          Ablations
        </Button>
      )}
      <Button icon={Grid3x3} disabled={!valid} onClick={() => openDialog('sweep')}>
        Sweep
      </Button>
      <SweepDialogs spec={spec} />
    </>
  );
}
