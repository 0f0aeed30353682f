import { useMutation } from '@tanstack/react-query';
import { MessageSquareText, Star } from 'lucide-react';
import { useState } from 'react';
import { useCan } from '@/api/account';
import { queryClient, trpc } from '@/api/client';
import { Button } from '@/ui/button';
import { cn } from '@/ui/cn';
import { Dialog, DialogActions } from '@/ui/dialog';
import { Form, Textarea } from '@/ui/field';
import { useHotkeys } from '@/ui/hotkeys';
import type { EpisodeData } from './model';
import { episodeQuery } from './query';

/** An episode can be megabytes, so it is changed in place and not fetched again. */
function useAnnotate({ runId, round, index }: EpisodeData) {
  const key = { runId, round, index };
  const mutation = useMutation(
    trpc.episodes.annotate.mutationOptions({
      meta: { readOnly: true },
      onSuccess(_, { starred, note }) {
        queryClient.setQueryData(
          episodeQuery(key).queryKey,
          (old) => old && { ...old, starred: starred ?? old.starred, note: note ?? old.note },
        );
        void queryClient.invalidateQueries(trpc.episodes.list.pathFilter());
      },
    }),
  );
  return {
    busy: mutation.isPending,
    save: (changes: { starred?: boolean; note?: string }, onSuccess?: () => void) =>
      mutation.mutate({ ...key, ...changes }, { onSuccess }),
  };
}

export function StarButton({ episode }: { episode: EpisodeData }) {
  const { save } = useAnnotate(episode);
  const allowed = useCan('researcher');
  const toggle = () => save({ starred: !episode.starred });
  useHotkeys({ s: allowed && toggle });
  const filled = episode.starred && 'fill-(--fill-warn) text-(--fill-warn)';
  if (!allowed) return filled && <Star role="img" aria-label="Starred" className={cn('size-4', filled)} />;
  return (
    <Button aria-pressed={episode.starred} onClick={toggle}>
      <Star className={cn(filled)} /> Star
    </Button>
  );
}

export function NoteButton({ episode }: { episode: EpisodeData }) {
  const [open, setOpen] = useState(false);
  const { save, busy } = useAnnotate(episode);
  const close = () => setOpen(false);
  if (!useCan('researcher')) return null;
  return (
    <>
      <Button icon={MessageSquareText} onClick={() => setOpen(true)}>
        {episode.note ? 'Edit note' : 'Add note'}
      </Button>
      {open && (
        <Dialog
          title="Note on this episode"
          description="Everyone here can read it, and the search of episodes finds it."
          sticky
          onClose={close}
        >
          <Form<'note'> onSubmit={({ note }) => save({ note: note.trim() }, close)}>
            <Textarea
              name="note"
              aria-label="Note"
              defaultValue={episode.note}
              maxLength={20_000}
              className="min-h-28"
            />
            <DialogActions>
              <Button onClick={close}>Cancel</Button>
              <Button type="submit" variant="primary" busy={busy}>
                Save
              </Button>
            </DialogActions>
          </Form>
        </Dialog>
      )}
    </>
  );
}
