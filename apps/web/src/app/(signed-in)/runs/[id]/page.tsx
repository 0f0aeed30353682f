export { RunPage as default } from '@/features/run-page/run-page';
