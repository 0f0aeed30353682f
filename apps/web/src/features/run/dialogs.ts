import { setUrlState } from '@/ui/url-state';

/** The address names the dialog that is open. */
export const openDialog = (dialog: 'sweep' | 'variants' | 'details' | 'delete') => setUrlState({ dialog });
export const closeDialog = () => setUrlState({ dialog: null });
